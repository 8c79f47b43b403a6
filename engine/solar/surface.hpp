#pragma once

#include <optional>

#include "engine/solar/irradiance.hpp"

namespace nowcastd {

/// A single-axis tracker on level ground. Angles in degrees.
struct Tracker {
  double axis_azimuth = 180;
  double axis_tilt = 0;  ///< Down toward the axis azimuth.
  double max_angle = 55;
  bool backtrack = true;
  double gcr = 0.4;  ///< Ground cover ratio: the width of a row over the pitch of the rows.

  /// The rotation, positive to the west when the axis points south (Anderson and Mikofski 2020).
  double angle(const Direction& sun) const;

  bool operator==(const Tracker&) const = default;
};

/// Degrees. The azimuth runs clockwise from north. A tracker overrides both.
struct Surface {
  double tilt = 0;
  double azimuth = 180;
  std::optional<Tracker> tracker;

  /// Whether a sensor on one tells the irradiance on the other.
  bool resembles(const Surface& other, double within_degrees = 10) const;

  bool operator==(const Surface&) const = default;
};

/// Says which way a surface faces, with no trigonometry if it is fixed.
class Mount {
 public:
  explicit Mount(const Surface& surface);

  Direction normal(const Sun& sun) const;

 private:
  std::optional<Tracker> tracker_;
  Direction at_rest_;
};

/// The diffuse light under bright clouds, which scatter about a third of the beam.
inline double bright_diffuse(const Irradiance& clear) {
  return clear.dhi + 0.35 * (clear.ghi > clear.dhi ? clear.ghi - clear.dhi : 0);
}

/// What an index of 1 means on a plane: its clear sky, or more where it faces away from the sun, since an
/// index against that would reach 5 under clouds.
double plane_reference(const Irradiance& clear, const Sun& sun, const Direction& normal);

}  // namespace nowcastd
