#include "engine/power/inverter_model.hpp"

#include "engine/power/pvwatts.hpp"
#include "engine/power/tascikaraoglu.hpp"

namespace nowcastd {

InverterModel::InverterModel(const InverterOptions& options) : options_(&options) {
  for (const ArrayOptions& array : options.arrays) mounts_.emplace_back(array.surface);
}

double InverterModel::temp_cell(double poa_global, const Weather& weather) const {
  const auto model = options_->tascikaraoglu ? tascikaraoglu_temp_cell : faiman;
  return model(poa_global, weather.temp_air, weather.wind_speed) + weather.module_offset;
}

DcPower InverterModel::dc(std::size_t array, const PlaneIrradiance& poa, double cos_incidence,
                          const Weather& weather) const {
  const ArrayOptions& rating = options_->arrays[array];
  const auto& alternative = options_->tascikaraoglu;
  const double direct = alternative ? poa.direct : poa.direct * incidence_modifier(cos_incidence);
  const double effective = direct + poa.diffuse;
  if (effective <= 0) return {};
  const double temperature = temp_cell(poa.global(), weather);
  const double power = alternative ? tascikaraoglu_dc(effective, temperature, rating, *alternative)
                                   : pvwatts_dc(effective, temperature, rating.pdc0, rating.gamma_pdc);
  const double per_irradiance = (power > 0 ? power : 0) * (1 - rating.losses) / effective;
  return {per_irradiance * direct, per_irradiance * poa.diffuse};
}

DcPower InverterModel::dc(const Irradiance& sky, const Sun& sun, const Weather& weather) const {
  DcPower sum;
  for (std::size_t array = 0; array < mounts_.size(); ++array) {
    const Direction facing = normal(array, sun);
    sum.add(dc(array, plane(array, sky, sun, facing), sun.apparent.dot(facing), weather), 1);
  }
  return sum;
}

double InverterModel::ac(double pdc) const {
  return options_->tascikaraoglu ? tascikaraoglu_ac(pdc, options_->pac0, *options_->tascikaraoglu)
                                 : pvwatts_ac(pdc, options_->pac0, options_->efficiency);
}

double InverterModel::dc_behind(double pac) const {
  double pdc = pac;
  for (int i = 0; i < 4; ++i) pdc += pac - ac(pdc);  // The losses change slowly, so this converges fast.
  return pdc;
}

}  // namespace nowcastd
