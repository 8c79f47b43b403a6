#pragma once

#include "engine/outlook/curve.hpp"
#include "engine/pipeline/power_level.hpp"

namespace nowcastd {

/// Forecasts the sum of a site's inverters. It is a station of its own, guided by their means, because their
/// errors partly cancel and their quantiles do not add. A lone inverter with no export limit below its own is
/// the plant, and its forecast serves for both.
class PlantStage {
 public:
  /// `tracks` are the stations of `inverters`. Both must outlive it.
  PlantStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
             PowerLevel& inverters, Tracks tracks);

  /// Call after each tick of the inverters.
  void update();
  /// `curtailed` is by a setpoint. The export limit is part of the plant, and no curtailment.
  void issue(bool curtailed, bool wanted, const ForecastSink& sink);

  /// The inverters' own, if it has none.
  PowerLevel& level() { return *level_; }
  std::span<SeriesOutput> outputs() { return outputs_; }
  const PowerLevel::Delivery& delivery() const { return delivery_; }
  /// For rows of this `step`.
  OutlookSubject outlook_subject(const SiteOptions& site, Duration step) const;
  void persist(const Archive& archive);

 private:
  double outage_share() const;
  Sky clear_sky_over(const Period& period) const;

  const Stage* inverters_;
  Tracks tracks_;
  double export_cap_;
  std::optional<PowerLevel> sum_;
  PowerLevel* level_;
  std::vector<SeriesOutput> outputs_;
  PowerLevel::Delivery delivery_{};
};

}  // namespace nowcastd
