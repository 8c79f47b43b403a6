#pragma once

#include "engine/power/plant_options.hpp"

namespace nowcastd {

/// The defaults stand in where nothing is measured.
struct Weather {
  double temp_air = 20;
  double wind_speed = 1;
  double module_offset = 0;  ///< How much warmer the modules measure than the model says.
};

/// W, split by the light that it comes from, since shade takes only the direct part.
struct DcPower {
  double direct = 0;
  double diffuse = 0;

  double total() const { return direct + diffuse; }
  void add(const DcPower& other, double factor) {
    direct += factor * other.direct;
    diffuse += factor * other.diffuse;
  }

  void persist(auto& io) { io(direct, diffuse); }
};

/// One inverter and its arrays as the data sheets have them. The options must outlive it.
class InverterModel {
 public:
  explicit InverterModel(const InverterOptions& options);

  /// Overrides the way that the first array faces.
  void turn_to(const Surface& surface) { mounts_[0] = Mount(surface); }

  Direction normal(std::size_t array, const Sun& sun) const { return mounts_[array].normal(sun); }
  PlaneIrradiance plane(std::size_t array, const Irradiance& sky, const Sun& sun,
                        const Direction& normal) const {
    return hay_davies(sky, sun, normal, options_->arrays[array].albedo);
  }

  double temp_cell(double poa_global, const Weather& weather) const;
  DcPower dc(std::size_t array, const PlaneIrradiance& poa, double cos_incidence,
             const Weather& weather) const;

  /// All arrays under one sky.
  DcPower dc(const Irradiance& sky, const Sun& sun, const Weather& weather) const;

  /// Clipped at the limit.
  double ac(double pdc) const;

  /// The DC power behind an AC power below the limit.
  double dc_behind(double pac) const;

  const InverterOptions& options() const { return *options_; }

 private:
  const InverterOptions* options_;
  std::vector<Mount> mounts_;
};

}  // namespace nowcastd
