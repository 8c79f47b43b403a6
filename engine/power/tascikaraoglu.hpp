#pragma once

#include "engine/power/plant_options.hpp"

// The power model of Tascikaraoglu et al. (2016).

namespace nowcastd {

/// Equation 3, in °C.
double tascikaraoglu_temp_cell(double poa_global, double temp_air, double wind_speed);

/// Equations 2, 4 and 5, in W. The paper leaves out the division by 1000 W/m².
double tascikaraoglu_dc(double poa_global, double temp_cell, const ArrayOptions& array,
                        const TascikaraogluOptions& options);

/// Equation 6 solved for the AC power, which is then clipped at `pac0`.
double tascikaraoglu_ac(double pdc, double pac0, const TascikaraogluOptions& options);

}  // namespace nowcastd
