#include "engine/samples/sensor_sky.hpp"

#include <algorithm>

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

constexpr double kTwilightSun = -0.05;    // Sine of -3°. No beam comes from a lower sun.
constexpr double kNightDniCeiling = 100;  // W/m²: the room for offsets that the BSRN leaves GHI at night.

/// Ceilings are the "physically possible" limits of the BSRN (Long and Dutton 2002).
Sky respond(Quantity quantity, const Direction& normal, const Sun& sun, const Irradiance& clear) {
  const double level_extra = sun.dni_extra * std::pow(std::max(sun.apparent.up, 0.0), 1.2);
  const bool twilight = sun.apparent.up > kTwilightSun;
  switch (quantity) {
    case Quantity::kDni:
      return {
          .clear = clear.dni, .reference = clear.dni, .ceiling = twilight ? sun.dni_extra : kNightDniCeiling};
    case Quantity::kDhi:
      return {.clear = clear.dhi,
              .diffuse = clear.dhi,
              .reference = bright_diffuse(clear),
              .ceiling = 0.95 * level_extra + 50};
    case Quantity::kPoaGlobal: {
      const PlaneIrradiance poa = hay_davies(clear, sun, normal);
      const double beam = twilight ? sun.dni_extra * std::max(sun.apparent.dot(normal), 0.0) : 0;
      return {.clear = poa.global(),
              .diffuse = poa.diffuse,
              .reference = plane_reference(clear, sun, normal),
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

SkyCurve::Response sensor_response(const SensorOptions& sensor) {
  return
      [quantity = sensor.quantity, mount = Mount(sensor.surface)](const Sun& sun, const Irradiance& clear) {
        return respond(quantity, mount.normal(sun), sun, clear);
      };
}

SkyCurve sensor_sky(const SensorOptions& sensor, const Atmosphere& atmosphere, Duration step,
                    Duration reach) {
  return {sensor.location, atmosphere, sensor_response(sensor), step, reach};
}

}  // namespace nowcastd
