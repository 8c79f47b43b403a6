#pragma once

namespace nowcastd {

/// The share of direct light that passes a module's glass, relative to normal incidence: Fresnel
/// reflection and absorption, with n = 1.526, K = 4 /m and L = 2 mm (De Soto et al. 2006).
double incidence_modifier(double cos_incidence);

/// Cell temperature in °C, with u0 = 25 and u1 = 6.84 (Faiman 2008).
double faiman(double poa_global, double temp_air, double wind_speed);

/// DC power in W from the irradiance that reaches the cells (Dobos 2014).
double pvwatts_dc(double effective_irradiance, double temp_cell, double pdc0, double gamma_pdc);

/// AC power in W, clipped at `pac0` (Dobos 2014).
double pvwatts_ac(double pdc, double pac0, double nominal_efficiency);

}  // namespace nowcastd
