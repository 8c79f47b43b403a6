#include "engine/spatial/variogram_estimator.hpp"

#include "engine/estimation/linear_algebra.hpp"

namespace nowcastd {

VariogramEstimator::VariogramEstimator(std::span<const Offset> places, const Variogram& prior, double memory)
    : memory_(memory),
      prior_(prior),
      variogram_(prior),
      schedule_(20, std::clamp<std::size_t>(std::min(memory, 1e6) / 50, 24, 120)),
      distances_(places.size(), places.size()),
      sums_(places.size()),
      factor_(distances_),
      column_(places.size()) {
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t j = 0; j < places.size(); ++j) distances_[i][j] = distance(places[i], places[j]);
  }
}

void VariogramEstimator::learn(Values field, double weight) {
  if (field.size() < kMinPlaces || !std::ranges::all_of(field, known)) return;
  sums_.add(field, weight);
  if (!schedule_.count_row()) return;
  climb();
  sums_.fade(schedule_.fading(memory_));
}

void VariogramEstimator::climb() {
  const Variogram centre = variogram_;
  double best = deviance(centre);
  for (const auto& [range, nugget] : {std::pair(1, 0), {-1, 0}, {0, 2}, {0, -2}}) {
    const Variogram candidate{std::clamp(centre.range * std::exp(range * stride_), 10.0, 2e6),
                              std::clamp(centre.nugget * std::exp(nugget * stride_), 1e-4, 3.0)};
    if (const double score = deviance(candidate); score < best) {
      best = score;
      variogram_ = candidate;
    }
  }
  stride_ = std::clamp(stride_ * (variogram_ == centre ? 0.5 : 1.3), 0.03, 0.7);
}

/// n log tr(C⁻¹S) + log det C, which is -2 log likelihood per row, up to a constant, and a pull toward the
/// prior that fades as rows come in.
double VariogramEstimator::deviance(const Variogram& candidate) {
  const std::size_t size = column_.size();
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < i; ++j) factor_[i][j] = candidate.correlation(distances_[i][j]);
    factor_[i][i] = 1 + candidate.nugget;
  }
  if (!factorise(factor_)) return kInfinity;
  double trace = 1e-30;
  double log_determinant = 0;
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = 0; i < size; ++i) column_[i] = sums_(i, j);
    solve(factor_, column_);
    trace += column_[j];
    log_determinant += 2 * std::log(factor_[j][j]);
  }
  const double surprise =
      square(std::log(candidate.range / prior_.range)) + square(std::log(candidate.nugget / prior_.nugget));
  return size * std::log(trace) + log_determinant + 20 * surprise / sums_.rows();
}

}  // namespace nowcastd
