#include "engine/power/inverter_model.hpp"

#include "engine/power/pvwatts.hpp"

namespace nowcastd {

double ac_power(const InverterOptions& inverter, const Irradiance& sky, const Sun& sun,
                const Weather& weather) {
  if (sky.ghi <= 0) return 0;
  double pdc = 0;
  for (const ArrayOptions& array : inverter.arrays) {
    const Direction normal = array.surface.normal();
    const PlaneIrradiance poa = hay_davies(sky, sun, normal);
    const double effective = poa.direct * incidence_modifier(sun.apparent.dot(normal)) + poa.diffuse;
    pdc += pvwatts_dc(effective, faiman(poa.global(), weather.temp_air, weather.wind_speed), array.pdc0,
                      array.gamma_pdc);
  }
  return pvwatts_ac(pdc, inverter.pac0, inverter.efficiency);
}

}  // namespace nowcastd
