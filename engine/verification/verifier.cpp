#include "engine/verification/verifier.hpp"

#include <utility>

#include "engine/state/archive.hpp"

namespace nowcastd {
namespace {

constexpr double kBlocksPerMemory = 16;  // Fading block by block is cheaper than tick by tick.

// Recent scores span the longest of these, so that they hold many independent errors.
constexpr auto kRecentTime = 12h;
constexpr int kRecentTicks = 500;
constexpr int kRecentHorizons = 50;

/// The daylight ticks of a year.
double climate_memory(Duration step) { return 4380h / step; }

}  // namespace

Verifier::Verifier(const Series& series)
    : series_(&series), levels_(places_of(series.levels)), climate_(climate_memory(series.step)) {
  for (const Duration horizon : series.horizons) {
    const Thinning thinning = Thinning::to(kMaxPending, horizon / series.step);
    const TickNumber memory =
        std::max<Duration>({kRecentTime, kRecentTicks * series.step, kRecentHorizons * horizon}) /
        series.step;
    horizons_.push_back({Backlog<Issued>(horizon / series.step, thinning), climate_, climate_,
                         static_cast<double>(memory) / thinning.stride / kBlocksPerMemory});
  }
}

void Verifier::observe(TickNumber tick, double truth, const Sky& sky) {
  tick_ = tick;
  truth_ = sky.height >= kLowestScoredSun && sky.reference > 0 ? truth : kMissing;
  if (!known(truth_)) return;
  index_ = std::clamp(truth / sky.reference, 0.0, 2.0);
  climate_.add(index_);
}

void Verifier::settle() {
  if (!known(truth_)) return;
  for (Horizon& horizon : horizons_) {
    const Issued* issued = horizon.backlog.due(tick_);
    if (issued == nullptr) continue;
    const double anomaly = issued->index - climate_.value();
    horizon.covariance.add(anomaly * (index_ - climate_.value()));
    horizon.variance.add(square(anomaly));
    if (issued->scored) issued->add_to(horizon.block, truth_, levels_);
    if (horizon.block.count() >= horizon.block_size) horizon.close_block();
  }
}

void Verifier::Issued::add_to(Scores& scores, double truth, Places levels) const {
  Distribution forecast{mean};
  std::ranges::copy(knots, forecast.knots.begin());
  // Rounded alike, so that clipped power still meets its ceiling.
  scores.add(forecast, {persistence, cliper}, Single(truth), levels);
}

void Verifier::Horizon::close_block() {
  recent.fade(std::exp(-block.count() / block_size / kBlocksPerMemory));
  recent += block;
  total += std::exchange(block, {});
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
    issued->persistence = index_ * skies[h].reference;
    issued->cliper = mix(climate_.value(), index_, correlation) * skies[h].reference;
    issued->mean = ahead[h].mean;
    std::ranges::copy(ahead[h].knots, issued->knots.begin());
  }
}

SeriesScores Verifier::scores() const {
  SeriesScores result{series_};
  for (const Horizon& horizon : horizons_) {
    result.by_horizon.push_back(Scores(horizon.total) += horizon.block);
    result.recent.push_back(Scores(horizon.recent) += horizon.block);
  }
  return result;
}

void Verifier::clear_counts() {
  for (Horizon& horizon : horizons_) {
    horizon.close_block();
    horizon.total = {};
  }
}

void Verifier::persist(const Archive& archive) {
  archive.keep("baselines", index_, climate_);
  for (Horizon& horizon : horizons_) {
    const Archive own = archive.at(horizon.backlog.horizon());
    own.keep("scores", horizon.covariance, horizon.variance, horizon.block, horizon.total, horizon.recent);
    own.recent().keep("pending", horizon.backlog);
  }
}

}  // namespace nowcastd
