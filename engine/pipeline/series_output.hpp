#pragma once

#include <memory>

#include "engine/options.hpp"
#include "engine/verification/outside_verifier.hpp"
#include "engine/verification/ramp_verifier.hpp"
#include "engine/verification/verifier.hpp"

namespace nowcastd {

class Stage;

/// One target at one tick, in its own unit.
struct TargetView {
  TickNumber tick = 0;
  ForecastStatus status = ForecastStatus::kOk;
  double observed = kMissing;
  double truth = kMissing;  ///< What forecasts are scored against. Curtailed power is observed, but no truth.
  Sky sky;
  std::span<const Sky> skies;           ///< By horizon, as is the next.
  std::span<const Distribution> ahead;  ///< Empty if no forecast is wanted.
  std::span<const Ramp> ramps;
};

/// Where one series of forecasts leaves the engine: delivered, and later scored.
class SeriesOutput {
 public:
  /// The ensemble of a `stage` is also scored beside that stage's outside forecasts.
  SeriesOutput(std::size_t station, const Series& series, const Stage* stage = nullptr);

  void pass(const TargetView& target, const ForecastSink& sink);
  /// Call once every output has passed the tick.
  void score() { verifier_.settle(); }

  std::size_t station() const { return station_; }
  const Series& series() const { return *series_; }
  SeriesScores scores() const;
  void clear_counts();
  /// `reported` are the models of all the target's outputs.
  void persist(const Archive& archive, std::span<const std::string> reported);

 private:
  std::size_t station_;
  std::unique_ptr<const Series> series_;  ///< Users may hold on to it.
  Verifier verifier_;
  std::optional<RampVerifier> ramp_verifier_;
  std::vector<double> clear_sky_;
  const Stage* stage_;
  std::vector<OutsideVerifier> outside_;
};

inline Series series_of(const SiteOptions& site, const ForecastOptions& forecast, std::string_view target,
                        std::string_view model, Quantity quantity) {
  return {site.id,           forecast.id,       target, model, quantity, forecast.step,
          forecast.horizons, forecast.quantiles};
}

}  // namespace nowcastd
