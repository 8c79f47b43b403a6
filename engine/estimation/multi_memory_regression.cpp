#include "engine/estimation/multi_memory_regression.hpp"

#include "engine/estimation/linear_algebra.hpp"

namespace nowcastd {

MultiMemoryRegression::MultiMemoryRegression(std::size_t inputs, std::size_t outputs, const Options& options)
    : options_(options),
      schedule_(8, options.refit_period, options.turn),
      recent_{{inputs, inputs}, {outputs, inputs}} {
  sums_.fill(recent_);
  coefficients_.fill(recent_.moments);
}

void MultiMemoryRegression::learn(Values x, Values y, double weight) {
  if (!known(dot(x, x) + dot(y, y) + weight)) return;
  add_outer(recent_.gram, weight, x);
  for (std::size_t output = 0; output < y.size(); ++output)
    add_scaled(recent_.moments[output], weight * y[output], x);
  if (schedule_.count_row()) refit();
}

double MultiMemoryRegression::predict(Values x, std::size_t output, std::size_t memory) const {
  return dot(x, coefficients_[memory][output]);
}

void MultiMemoryRegression::refit() {
  for (std::size_t memory = 0; memory < kMemories; ++memory) {
    for (const auto part : {&Sums::gram, &Sums::moments}) {
      fade((sums_[memory].*part).cells(), schedule_.fading(options_.memories[memory]));
      add_scaled((sums_[memory].*part).cells(), 1, (recent_.*part).cells());
    }
  }

  Grid<double>& factor = recent_.gram = sums_[next_].gram;
  for (std::size_t i = 0; i < factor.rows(); ++i) factor[i][i] += options_.ridge;
  if (factorise(factor)) solve(factor, coefficients_[next_] = sums_[next_].moments);
  next_ = (next_ + 1) % kMemories;
  std::ranges::fill(recent_.gram.cells(), 0);
  std::ranges::fill(recent_.moments.cells(), 0);
}

}  // namespace nowcastd
