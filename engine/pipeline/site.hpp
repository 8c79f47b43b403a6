#pragma once

#include "engine/pipeline/forecaster.hpp"
#include "engine/samples/jump_guard.hpp"
#include "engine/samples/sensor_monitor.hpp"

namespace nowcastd {

/// One site's clock, the checks on its samples, and its forecasts. Sites share nothing, so one with a
/// wrong clock cannot harm another. The arguments must outlive it.
class Site {
 public:
  Site(const SiteOptions& site, const EngineOptions& engine, const ForecastSink& sink);

  Verdict add(const Sample& sample);
  void reject(std::size_t sensor, Verdict reason) { monitors_.at(sensor).record_rejection(reason, now_); }
  void advance(Time now, bool input_ended = false);
  void finish() { advance(now_, true); }

  SiteStatus status() const;
  Findings describe(std::size_t forecast) const { return forecasters_.at(forecast).describe(); }
  void collect_scores(std::vector<SeriesScores>& scores) const;

 private:
  Verdict admit(const Sample& sample);
  Verdict use(const Sample& sample);

  const SiteOptions* options_;
  Clock clock_;
  Time now_ = kNever;
  JumpGuard jump_guard_;
  NeighbourCheck neighbours_;
  std::vector<SensorMonitor> monitors_;
  std::vector<Forecaster> forecasters_;
};

}  // namespace nowcastd
