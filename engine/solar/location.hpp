#pragma once

namespace nowcastd {

struct Location {
  double latitude = 0;   ///< Degrees north.
  double longitude = 0;  ///< Degrees east.
  double altitude = 0;   ///< Metres.

  bool operator==(const Location&) const = default;
};

/// Metres on the plane that touches the Earth at a site's centre.
struct Offset {
  double east = 0;
  double north = 0;
};

/// Good to about 1 % within 200 km, and across the date line.
Offset offset_from(const Location& origin, const Location& place);

double distance(const Offset& a, const Offset& b);

/// Pressure of the standard atmosphere, as a share of that at sea level.
double relative_pressure(double altitude);

}  // namespace nowcastd
