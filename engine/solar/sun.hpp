#pragma once

#include "engine/solar/location.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// A unit vector.
struct Direction {
  double east = 0;
  double north = 0;
  double up = 1;

  /// Both angles in degrees; the azimuth runs clockwise from north.
  static Direction from_angles(double zenith, double azimuth);
  double zenith() const;
  double azimuth() const;
  double dot(const Direction& other) const { return east * other.east + north * other.north + up * other.up; }
};

struct Sun {
  Direction apparent;     ///< Where it is seen, lifted by refraction.
  double cos_zenith = 0;  ///< Of the true position.
  double dni_extra = 0;   ///< W/m² above the atmosphere.
  double day_phase = 0;   ///< From -1 at sunrise to 1 at sunset.
};

/// Meeus, Astronomical Algorithms, chapters 12 and 25, with Spencer's (1971) distance to the sun.
/// Within 0.02° of the NREL solar position algorithm.
Sun sun_at(const Location& location, Time time);

}  // namespace nowcastd
