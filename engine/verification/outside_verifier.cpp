#include "engine/verification/outside_verifier.hpp"

#include "engine/state/state_scope.hpp"

namespace nowcastd {
namespace {

constexpr TickNumber kMostOutsidePending = 200;  // An outside forecast changes little from tick to tick.

}  // namespace

OutsideVerifier::OutsideVerifier(const Series& series, std::string source)
    : scores_{std::move(source), std::vector<OutsideScores::Sums>(series.horizons.size())} {
  for (const Duration horizon : series.horizons)
    backlogs_.emplace_back(horizon / series.step, Thinning::to(kMostOutsidePending, horizon / series.step));
}

void OutsideVerifier::observe(TickNumber tick, double truth, const Sky& sky) {
  if (!known(truth) || sky.height < kLowestScoredSun) return;
  for (std::size_t h = 0; h < backlogs_.size(); ++h) {
    const std::array<double, 2>* said = backlogs_[h].due(tick);
    if (said == nullptr) continue;
    OutsideScores::Sums& sums = scores_.by_horizon[h];
    sums.count += 1;
    sums.error += (*said)[0] - truth;
    sums.squares += square((*said)[0] - truth);
    sums.blend_squares += square((*said)[1] - truth);
  }
}

void OutsideVerifier::expect(TickNumber tick, std::size_t horizon, double said, double own) {
  if (std::array<double, 2>* kept = known(said) ? backlogs_[horizon].issue(tick) : nullptr)
    *kept = {said, own};
}

void OutsideVerifier::persist(const Archive& archive) {
  for (std::size_t h = 0; h < backlogs_.size(); ++h) {
    const Archive own = archive.of(outside_name(scores_.source)).at(backlogs_[h].horizon());
    own.keep("alone", scores_.by_horizon[h]);
    own.recent().keep("said", backlogs_[h]);
  }
}

}  // namespace nowcastd
