#pragma once

#include "engine/solar/sun.hpp"

namespace nowcastd {

/// W/m²: global horizontal, direct normal and diffuse horizontal.
struct Irradiance {
  double ghi = 0;
  double dni = 0;
  double dhi = 0;
};

/// W/m² in the plane of an array.
struct PlaneIrradiance {
  double direct = 0;
  double diffuse = 0;  ///< From the sky and the ground.

  double global() const { return direct + diffuse; }
};

inline constexpr double kDefaultAlbedo = 0.2;

/// Splits GHI into its direct and diffuse parts (Erbs, Klein and Duffie 1982).
Irradiance erbs(double ghi, const Sun& sun);

/// Transposes onto the plane with this `normal`, with a circumsolar share of the diffuse light
/// (Hay and Davies 1980).
PlaneIrradiance hay_davies(const Irradiance& sky, const Sun& sun, const Direction& normal,
                           double albedo = kDefaultAlbedo);

}  // namespace nowcastd
