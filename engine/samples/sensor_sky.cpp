#include "engine/samples/sensor_sky.hpp"

#include <algorithm>

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

/// Bright clouds scatter about this share of the beam. Where the beam itself is not seen, an index
/// against the clear sky alone would reach 5 or more.
constexpr double kScatteredBeam = 0.35;

/// Ceilings are the "physically possible" limits of the BSRN (Long and Dutton 2002).
Sky respond(Quantity quantity, const Direction& normal, const Sun& sun, const Irradiance& clear) {
  const double level_extra = sun.dni_extra * std::pow(std::max(sun.apparent.up, 0.0), 1.2);
  const double bright_diffuse = clear.dhi + kScatteredBeam * std::max(clear.ghi - clear.dhi, 0.0);
  const bool twilight = sun.apparent.up > -0.05;
  switch (quantity) {
    case Quantity::kDni:
      return {.clear = clear.dni, .reference = clear.dni, .ceiling = twilight ? sun.dni_extra : 100};
    case Quantity::kDhi:
      return {.clear = clear.dhi,
              .diffuse = clear.dhi,
              .reference = bright_diffuse,
              .ceiling = 0.95 * level_extra + 50};
    case Quantity::kPoaGlobal: {
      const PlaneIrradiance poa = hay_davies(clear, sun, normal);
      const double beam = twilight ? sun.dni_extra * std::max(sun.apparent.dot(normal), 0.0) : 0;
      return {.clear = poa.global(),
              .diffuse = poa.diffuse,
              .reference = std::max(poa.global(), bright_diffuse * (1 + normal.up) / 2),
              .ceiling = std::max(1.5 * level_extra, 0.95 * level_extra + beam) + 100};
    }
    default:
      return {.clear = clear.ghi,
              .diffuse = clear.dhi,
              .reference = clear.ghi,
              .ceiling = 1.5 * level_extra + 100};
  }
}

}  // namespace

SkyCurve sensor_sky(const SensorOptions& sensor, const Atmosphere& atmosphere, Duration step,
                    Duration reach) {
  auto response = [quantity = sensor.quantity, normal = sensor.surface.normal()](const Sun& sun,
                                                                                 const Irradiance& clear) {
    return respond(quantity, normal, sun, clear);
  };
  return {sensor.location, atmosphere, response, step, reach};
}

}  // namespace nowcastd
