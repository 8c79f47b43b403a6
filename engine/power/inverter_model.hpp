#pragma once

#include "engine/options.hpp"

namespace nowcastd {

/// The defaults stand in where nothing is measured.
struct Weather {
  double temp_air = 20;
  double wind_speed = 1;
};

/// The data-sheet chain from the sky to one inverter's AC power: Hay-Davies, incidence loss, Faiman,
/// PVWatts and clipping.
double ac_power(const InverterOptions& inverter, const Irradiance& sky, const Sun& sun,
                const Weather& weather);

}  // namespace nowcastd
