#include "engine/solar/irradiance.hpp"

#include <algorithm>

namespace nowcastd {
namespace {

double erbs_diffuse_share(double clearness) {
  const double k = clearness;
  if (k <= 0.22) return 1 - 0.09 * k;
  if (k <= 0.8) return 0.9511 + k * (-0.1604 + k * (4.388 + k * (-16.638 + k * 12.336)));
  return 0.165;
}

}  // namespace

Irradiance erbs(double ghi, const Sun& sun) {
  constexpr double kCos87 = 0.052336;  // Lower than this, dividing by the cosine only amplifies noise.
  if (sun.cos_zenith < kCos87 || ghi <= 0) return {.ghi = ghi, .dni = 0, .dhi = ghi};
  const double dhi = ghi * erbs_diffuse_share(ghi / (sun.dni_extra * std::max(sun.cos_zenith, 0.065)));
  return {.ghi = ghi, .dni = (ghi - dhi) / sun.cos_zenith, .dhi = dhi};
}

PlaneIrradiance hay_davies(const Irradiance& sky, const Sun& sun, const Direction& normal, double albedo) {
  constexpr double kCos89 = 0.01745;
  const double cos_incidence = std::max(sun.apparent.dot(normal), 0.0);
  const double anisotropy = sky.dni / sun.dni_extra;
  const double circumsolar = sky.dhi * anisotropy * cos_incidence / std::max(sun.apparent.up, kCos89);
  const double isotropic = std::max(sky.dhi * (1 - anisotropy), 0.0) * (1 + normal.up) / 2;
  const double reflected = sky.ghi * albedo * (1 - normal.up) / 2;
  return {.direct = sky.dni * cos_incidence, .diffuse = circumsolar + isotropic + reflected};
}

}  // namespace nowcastd
