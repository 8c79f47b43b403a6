#include "engine/power/pvwatts.hpp"

#include <algorithm>

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

double glass_transmittance(double cos_outside) {
  constexpr double kIndex = 1.526;
  constexpr double kOpticalDepth = 4 * 0.002;
  const double cos_inside = std::sqrt(1 - (1 - square(cos_outside)) / square(kIndex));
  const double reflected_s =
      square((cos_outside - kIndex * cos_inside) / (cos_outside + kIndex * cos_inside));
  const double reflected_p =
      square((cos_inside - kIndex * cos_outside) / (cos_inside + kIndex * cos_outside));
  return (1 - (reflected_s + reflected_p) / 2) * std::exp(-kOpticalDepth / cos_inside);
}

}  // namespace

double incidence_modifier(double cos_incidence) {
  return cos_incidence > 0 ? glass_transmittance(cos_incidence) / glass_transmittance(1) : 0;
}

double faiman(double poa_global, double temp_air, double wind_speed) {
  return temp_air + poa_global / (25 + 6.84 * wind_speed);
}

double pvwatts_dc(double effective_irradiance, double temp_cell, double pdc0, double gamma_pdc) {
  return pdc0 * effective_irradiance / 1000 * (1 + gamma_pdc * (temp_cell - 25));
}

double pvwatts_ac(double pdc, double pac0, double nominal_efficiency) {
  constexpr double kReferenceEfficiency = 0.9637;
  // The curve is fitted up to full load, and far beyond it would turn down.
  const double load = std::min(pdc * nominal_efficiency / pac0, 2.0);
  const double output = (-0.0162 * square(load) + 0.9858 * load - 0.0059) / kReferenceEfficiency;
  return pac0 * std::clamp(output, 0.0, 1.0);
}

}  // namespace nowcastd
