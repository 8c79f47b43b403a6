#include "engine/verification/ramp_verifier.hpp"

#include "engine/state/archive.hpp"
#include "engine/verification/verifier.hpp"

namespace nowcastd {

RampVerifier::RampVerifier(const Series& series)
    : series_(&series),
      levels_(places_of(series.levels)),
      truths_(series.horizons.back() / series.step),
      scores_(series.horizons.size()) {
  for (const Duration horizon : series.horizons) {
    backlogs_.emplace_back(horizon / series.step, Thinning::to(Verifier::kMaxPending, horizon / series.step));
  }
}

void RampVerifier::pass(TickNumber tick, double truth, const Sky& sky, std::span<const Ramp> ramps) {
  truths_.add(tick, known(truth) ? std::max(truth, 0.0) : kMissing);
  if (sky.height < kLowestScoredSun) return;
  for (std::size_t h = 0; h < backlogs_.size(); ++h) {
    const TickNumber ticks = backlogs_[h].horizon();
    const Issued* issued = backlogs_[h].due(tick);
    if (issued != nullptr && known(truths_.sum(ticks))) {
      const double lowest = truths_.lowest(ticks);
      const bool dropped =
          issued->power - lowest > series_->ramp.drop.value_or(kInfinity) * series_->capacity;
      scores_[h].add(issued->ramp, {lowest, dropped, truths_.sum(ticks) * to_seconds(series_->step) / 3600},
                     levels_);
    }
    if (Issued* kept = known(truth) && !ramps.empty() ? backlogs_[h].issue(tick) : nullptr)
      *kept = {truth, ramps[h]};
  }
}

void RampVerifier::persist(const Archive& archive) {
  archive.recent().keep("truths", truths_);
  for (std::size_t h = 0; h < backlogs_.size(); ++h) {
    const Archive own = archive.at(backlogs_[h].horizon());
    own.keep("ramp scores", scores_[h]);
    own.recent().keep("ramps", backlogs_[h]);
  }
}

}  // namespace nowcastd
