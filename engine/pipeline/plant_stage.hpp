#pragma once

#include "engine/outlook/curve.hpp"
#include "engine/pipeline/power_level.hpp"

namespace nowcastd {

/// Forecasts the sum of a site's inverters. It is a station of its own, guided by their means, because their
/// errors partly cancel and their quantiles do not add.
class PlantStage {
 public:
  /// `tracks` are the stations of `inverters`. Both must outlive it.
  PlantStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
             const Stage& inverters, Tracks tracks);

  /// Call after each tick of the inverters.
  void update();
  /// `curtailed` is by a setpoint. The export limit is part of the plant, and no curtailment.
  void issue(bool curtailed, bool wanted, const ForecastSink& sink);

  PowerLevel& level() { return level_; }
  const PowerLevel::Delivery& delivery() const { return delivery_; }
  OutlookSubject outlook_subject(const SiteOptions& site) const;

 private:
  double outage_share() const;
  Sky clear_sky_over(const Period& period) const;

  const Stage* inverters_;
  Tracks tracks_;
  double export_cap_;
  PowerLevel level_;
  PowerLevel::Delivery delivery_{};
};

}  // namespace nowcastd
