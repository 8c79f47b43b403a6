#pragma once

#include "engine/options.hpp"
#include "engine/simulation/cloud_field.hpp"

namespace nowcastd {

/// What a site's irradiance sensors would read under a simulated cloud field.
class SimulatedSite {
 public:
  SimulatedSite(SiteOptions site, const CloudField::Options& clouds);

  /// To a tenth of a W/m², as a logger gives it. Missing for a sensor of anything but irradiance.
  double reading(std::size_t sensor, Time time) const;

  const SiteOptions& options() const { return site_; }

 private:
  double instant(const SensorOptions& sensor, Time time) const;

  SiteOptions site_;
  CloudField clouds_;
  Solis solis_;
};

}  // namespace nowcastd
