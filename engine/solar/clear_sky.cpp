#include "engine/solar/clear_sky.hpp"

#include "engine/numeric.hpp"

namespace nowcastd {

Irradiance kasten(const Sun& sun, double linke_turbidity, double altitude) {
  const double height = sun.apparent.up;
  if (height <= 0) return {};
  // Kasten and Young (1989).
  const double air_mass =
      relative_pressure(altitude) / (height + 0.50572 * std::pow(96.07995 - sun.apparent.zenith(), -1.6364));
  const double turbidity = std::exp(-altitude / 8000) + std::exp(-altitude / 1250) * (linke_turbidity - 1);
  const double ghi = 0.84 * sun.dni_extra * height * std::exp(-0.027 * air_mass * turbidity);
  const double dni = std::min(sun.dni_extra * std::exp(-linke_turbidity * air_mass / (9.4 + 0.9 * air_mass)),
                              0.92 * ghi / height);
  return {.ghi = ghi, .dni = dni, .dhi = ghi - dni * height};
}

}  // namespace nowcastd
