#pragma once

#include "engine/solar/solis.hpp"

namespace nowcastd {

/// The clear sky of Kasten (1980), in the form that Ineichen and Perez (2002) quote. The direct part
/// follows from the definition of the Linke turbidity, and the diffuse part is what remains.
Irradiance kasten(const Sun& sun, double linke_turbidity, double altitude);

/// The clear-sky model that a site has chosen.
class ClearSky {
 public:
  ClearSky(const Atmosphere& atmosphere, double altitude)
      : atmosphere_(atmosphere), altitude_(altitude), solis_(atmosphere, altitude) {}

  Irradiance operator()(const Sun& sun) const {
    return atmosphere_.model == Atmosphere::Model::kKasten
               ? kasten(sun, atmosphere_.linke_turbidity, altitude_)
               : solis_(sun);
  }

 private:
  Atmosphere atmosphere_;
  double altitude_;
  Solis solis_;
};

}  // namespace nowcastd
