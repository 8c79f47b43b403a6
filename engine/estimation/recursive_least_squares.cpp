#include "engine/estimation/recursive_least_squares.hpp"

#include "engine/estimation/linear_algebra.hpp"

namespace nowcastd {

RecursiveLeastSquares::RecursiveLeastSquares(std::size_t size, const Options& options)
    : options_(options),
      schedule_(1, options.refit_period, options.turn),
      sums_(size + 1),
      row_(size + 1),
      factor_(size, size),
      coefficients_(size) {}

void RecursiveLeastSquares::learn(Values x, double y, double weight) {
  if (!known(dot(x, x) + y * y + weight)) return;
  std::ranges::copy(x, row_.begin());
  row_.back() = y;
  sums_.add(row_, weight);
  if (schedule_.count_row()) refit();
}

double RecursiveLeastSquares::predict(Values x) const { return dot(x, coefficients_); }

void RecursiveLeastSquares::refit() {
  const std::size_t size = coefficients_.size();
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j <= i; ++j) factor_[i][j] = sums_(i, j);
    factor_[i][i] += options_.ridge;
  }
  if (factorise(factor_)) {
    for (std::size_t i = 0; i < size; ++i) coefficients_[i] = sums_(size, i);
    solve(factor_, coefficients_);
  }
  sums_.fade(schedule_.fading(options_.memory));
}

}  // namespace nowcastd
