#include "engine/verification/verifier.hpp"

namespace nowcastd {
namespace {

/// The daylight ticks of a year.
double climate_memory(Duration step) { return 4380h / step; }

}  // namespace

Verifier::Verifier(const Series& series) : series_(&series), climate_(climate_memory(series.step)) {
  for (const Duration horizon : series.horizons) {
    horizons_.push_back(
        {Backlog<Issued>(horizon / series.step, Thinning::to(kMaxPending, horizon / series.step)), climate_,
         climate_});
  }
}

void Verifier::observe(TickNumber tick, double truth, const Sky& sky) {
  if (!known(truth) || sky.height < kLowestScoredSun || sky.reference <= 0) return;
  index_ = std::clamp(truth / sky.reference, 0.0, 2.0);
  climate_.add(index_);
  for (Horizon& horizon : horizons_) {
    const Issued* issued = horizon.backlog.due(tick);
    if (issued == nullptr) continue;
    const double anomaly = issued->index - climate_.value();
    horizon.covariance.add(anomaly * (index_ - climate_.value()));
    horizon.variance.add(square(anomaly));
    if (issued->scored) horizon.scores.add(issued->forecast, issued->baselines, truth, series_->levels);
  }
}

void Verifier::expect(TickNumber tick, std::span<const Sky> skies, std::span<const Distribution> ahead) {
  if (!known(index_)) return;
  for (std::size_t h = 0; h < horizons_.size(); ++h) {
    Horizon& horizon = horizons_[h];
    Issued* issued = skies[h].reference > 0 ? horizon.backlog.issue(tick) : nullptr;
    if (issued == nullptr) continue;
    issued->index = index_;
    issued->scored = !ahead.empty();
    if (!issued->scored) continue;
    const double correlation =
        std::clamp(known_or(horizon.covariance.value() / horizon.variance.value(), 1), 0.0, 1.0);
    issued->baselines = {.persistence = index_ * skies[h].reference,
                         .cliper = mix(climate_.value(), index_, correlation) * skies[h].reference};
    issued->forecast = ahead[h];
  }
}

SeriesScores Verifier::scores() const {
  SeriesScores result{series_};
  for (const Horizon& horizon : horizons_) result.by_horizon.push_back(horizon.scores);
  return result;
}

}  // namespace nowcastd
