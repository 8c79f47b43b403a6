#pragma once

#include "engine/ensemble/ensemble.hpp"
#include "engine/features/gap_filler.hpp"
#include "engine/forecast.hpp"
#include "engine/options.hpp"
#include "engine/outside/outside_source.hpp"
#include "engine/spatial/variogram_estimator.hpp"

namespace nowcastd {

/// What is known of one station in one tick.
struct Measurement {
  double value = kMissing;   ///< In the station's unit.
  bool own = true;           ///< False if the value stands in for the station's own sensor.
  double imputation_sd = 0;  ///< The standard deviation of such a value, as an index.
  double newest = kMissing;  ///< The index of the tick's newest sample.
  double roughness = 0;      ///< The mean change between its samples, in the station's unit.
  double diffuse = kMissing;
  double humidity = kMissing;
  double temperature = kMissing;
  bool rescaled = false;  ///< What an index of 1 means has stepped, so the last few no longer hold.
};

/// A set of stations on the way from values to distributions: sensors, or inverters, or the plant. It
/// turns values into indices, covers gaps, and runs an ensemble.
class Stage {
 public:
  Stage(Layout layout, const Reporting& reporting);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

  /// Call once, with all of the site's. They must outlive it.
  void listen_to(OutsideSources sources);

  /// A tick is `begin`; then for each station, its skies set through `view`, and `measure`; then `finish`,
  /// which covers gaps; then, once the views have their guidance and field, `predict`.
  void begin(TickNumber tick, Time centre);
  StationView& view(std::size_t station) { return inputs_.stations[station]; }
  void measure(std::size_t station, const Measurement& measurement);
  void finish();
  void predict();
  /// Does the next part of learning from that tick. All must be done before the next one. False once it is.
  bool learn_some();

  ModelInputs& inputs() { return inputs_; }
  const ModelInputs& inputs() const { return inputs_; }
  const Layout& layout() const { return layout_; }
  const Ensemble& ensemble() const { return ensemble_; }

  /// Writes a model's forecast as indices, or in the station's unit.
  void forecast_index(std::string_view model, std::size_t station, std::span<Distribution> ahead);
  void forecast(std::string_view model, std::size_t station, std::span<Distribution> ahead);

  Usual usual(std::size_t station, double day_phase) const { return tracks_[station].profile.at(day_phase); }
  /// What the outside forecasts say of any time, as of the last tick.
  OutsideView outside_at(Time centre, Duration width) const;
  /// One source's own forecast for a station, in the station's unit. Missing if it has none.
  double outside_alone(std::size_t source, std::size_t station, std::size_t horizon) const;
  /// Adds how the sources have done, for those of which the status says nothing yet.
  void collect_status(std::span<OutsideStatus> sources) const;

  ForecastStatus status(std::size_t station) const;
  bool is_stale() const { return is_long_ago(last_input_); }
  /// Until then, ticks leave no trace, so it makes no difference how long before its input a daemon started.
  bool has_had_input() const { return has_had_input_; }

  void clear_counts() { ensemble_.clear_counts(); }
  void persist(const Archive& archive);

 private:
  struct Track {
    GapFiller filler;
    FeatureTracker features;
    DailyProfile profile;
    TickNumber last_own = tick_holding(kNever, 1s);
    TickNumber experience = 0;  ///< Daylight ticks measured.
    bool lit = false;
  };

  struct Outside {
    const OutsideSource* source;
    OutsideTracker tracker;
  };

  void read_outside();
  void learn_variogram();
  void fill_gap(std::size_t station);
  void compare_with_neighbours(std::size_t station);
  bool is_long_ago(TickNumber tick) const;
  bool is_warm(std::size_t station) const;

  Layout layout_;
  ModelInputs inputs_;
  Ensemble ensemble_;
  std::vector<Track> tracks_;
  std::vector<Outside> outside_;
  std::vector<std::size_t> variogram_stations_;  ///< The stations that the variogram is learned from.
  std::vector<double> anomalies_;
  VariogramEstimator variogram_;
  TickNumber last_input_ = tick_holding(kNever, 1s);
  bool has_had_input_ = false;
  bool features_learned_ = true;  ///< The variogram and the gap fillers have learned from it.
};

/// A layout with no stations yet.
Layout empty_layout(const SiteOptions& site, const ForecastOptions& forecast);

}  // namespace nowcastd
