#include "engine/pipeline/outlet.hpp"

#include "engine/state/archive.hpp"

namespace nowcastd {

Outlet::Outlet(std::size_t station, const Series& series)
    : station_(station),
      series_(std::make_unique<Series>(series)),
      verifier_(*series_),
      clear_sky_(series.horizons.size()) {
  if (series.ramp.any()) ramp_verifier_.emplace(*series_);
}

void Outlet::pass(const TargetView& target, const ForecastSink& sink) {
  if (!target.ahead.empty()) {
    std::ranges::transform(target.skies, clear_sky_.begin(), &Sky::clear);
    sink({.series = *series_,
          .issue_time = end_of(target.tick, series_->step),
          .status = target.status,
          .observed = target.observed,
          .clear_sky_now = target.sky.clear,
          .clear_sky = clear_sky_,
          .ahead = target.ahead,
          .ramps = target.ramps});
  }
  verifier_.observe(target.tick, target.truth, target.sky);
  verifier_.expect(target.tick, target.skies, target.ahead);
  if (ramp_verifier_) ramp_verifier_->pass(target.tick, target.truth, target.sky, target.ramps);
}

SeriesScores Outlet::scores() const {
  SeriesScores scores = verifier_.scores();
  if (ramp_verifier_) scores.ramps = ramp_verifier_->scores();
  return scores;
}

void Outlet::clear_counts() {
  verifier_.clear_counts();
  if (ramp_verifier_) ramp_verifier_->clear_counts();
}

void Outlet::persist(const Archive& archive) {
  const Archive own = archive.of(series_->target).at(series_->model);
  verifier_.persist(own);
  if (ramp_verifier_) ramp_verifier_->persist(own);
}

}  // namespace nowcastd
