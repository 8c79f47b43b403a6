#pragma once

#include "engine/solar/irradiance.hpp"

namespace nowcastd {

struct Atmosphere {
  enum class Model { kSolis, kKasten };

  double aod700 = 0.08;             ///< Aerosol optical depth at 700 nm, up to 0.45.
  double precipitable_water = 1.5;  ///< cm, from 0.2 to 10.
  Model model = Model::kSolis;
  double linke_turbidity = 3;  ///< For Kasten's model, in place of the first two.

  bool operator==(const Atmosphere&) const = default;
};

/// The simplified Solis clear sky (Ineichen 2008). Each component follows I0 exp(-tau / sin^b h),
/// where h is the sun's elevation.
class Solis {
 public:
  Solis(const Atmosphere& atmosphere, double altitude);

  Irradiance operator()(const Sun& sun) const;

 private:
  struct Extinction {
    double depth = 0;
    double exponent = 0;
  };

  double enhancement_;  ///< I0 over the extraterrestrial irradiance.
  Extinction global_;
  Extinction direct_;
  Extinction diffuse_;
};

}  // namespace nowcastd
