#include "engine/power/tascikaraoglu.hpp"

#include "engine/numeric.hpp"

namespace nowcastd {

double tascikaraoglu_temp_cell(double poa_global, double temp_air, double wind_speed) {
  return 0.943 * temp_air + 0.028 * poa_global - 1.528 * wind_speed + 4.3;
}

double tascikaraoglu_dc(double poa_global, double temp_cell, const ArrayOptions& array,
                        const TascikaraogluOptions& options) {
  const double thermal = 1 + array.gamma_pdc * (temp_cell - 25);
  const double efficiency =
      options.dirt * options.reflection * thermal * options.mismatch * options.cable * options.mppt;
  return array.pdc0 * std::max(poa_global - options.irradiance_limit, 0.0) / 1000 * efficiency;
}

double tascikaraoglu_ac(double pdc, double pac0, const TascikaraogluOptions& options) {
  const double surplus = std::max(pdc - options.no_load_loss, 0.0);
  const double slope = 1 + options.linear_loss;
  // The quadratic's positive root, in the form that also holds when its leading term is 0.
  return std::min(2 * surplus / (slope + std::sqrt(square(slope) + 4 * options.quadratic_loss * surplus)),
                  pac0);
}

}  // namespace nowcastd
