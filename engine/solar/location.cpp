#include "engine/solar/location.hpp"

#include "engine/numeric.hpp"

namespace nowcastd {

Offset offset_from(const Location& origin, const Location& place) {
  constexpr double kEarthRadius = 6'371'000;
  const double eastward = std::remainder(place.longitude - origin.longitude, 360);
  return {.east = kEarthRadius * radians(eastward) * std::cos(radians(place.latitude)),
          .north = kEarthRadius * radians(place.latitude - origin.latitude)};
}

double distance(const Offset& a, const Offset& b) { return std::hypot(a.east - b.east, a.north - b.north); }

double relative_pressure(double altitude) { return std::pow(1 - altitude / 44'331.5, 5.25588); }

}  // namespace nowcastd
