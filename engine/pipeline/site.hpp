#pragma once

#include "engine/pipeline/forecaster.hpp"
#include "engine/samples/jump_guard.hpp"
#include "engine/samples/sensor_monitor.hpp"

namespace nowcastd {

/// One site's clock, the checks on its samples, and its forecasts. Sites share nothing, so one with a
/// wrong clock cannot harm another. The sink must outlive it.
class Site {
 public:
  Site(SiteOptions site, const EngineOptions& engine, const ForecastSink& sink);
  Site(const Site&) = delete;
  Site& operator=(const Site&) = delete;

  Verdict add(Sample sample);
  OutsideSource& outside(std::size_t source) { return outside_.at(source); }
  void reject(std::size_t sensor, Verdict reason) { monitors_.at(sensor).record_rejection(reason, now_); }
  void advance(Time now, bool input_ended = false);
  /// Whether a tick has closed since the last call to `learn`.
  bool has_ticked() const { return ticked_; }
  void learn();
  /// Also what slower forecasts would have left for later. It changes no forecast.
  void learn_all();
  void finish();
  Time now() const { return now_; }

  SiteStatus status() const;
  /// Null if no forecast is of the plant or of a sensor.
  const OutlookKeeper* outlook() const { return outlook_; }
  Findings describe(std::size_t forecast) const { return forecasters_.at(forecast).describe(); }
  void collect_scores(std::vector<SeriesScores>& scores) const;

  void clear_counts();
  void persist(const Archive& archive);

 private:
  /// Whether a setpoint or the export limit accounts for a meter's unchanging value.
  bool is_limited(std::size_t meter, double value) const;
  void keep_outlook();
  void refuse(const Sample& sample, Verdict verdict);
  Verdict admit(const Sample& sample);
  Verdict use(const Sample& sample);

  SiteOptions options_;
  Reporting reporting_;
  Clock clock_;
  Time now_ = kNever;
  bool ticked_ = false;
  JumpGuard jump_guard_;
  NeighbourCheck neighbours_;
  std::vector<SensorMonitor> monitors_;
  std::vector<OutsideSource> outside_;
  std::vector<Forecaster> forecasters_;
  std::vector<Forecaster*> by_step_;
  const OutlookKeeper* outlook_ = nullptr;
};

}  // namespace nowcastd
