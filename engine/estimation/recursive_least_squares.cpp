#include "engine/estimation/recursive_least_squares.hpp"

#include "engine/estimation/linear_algebra.hpp"

namespace nowcastd {

RecursiveLeastSquares::RecursiveLeastSquares(std::size_t size, const Options& options)
    : options_(options),
      schedule_(1, options.refit_period, options.turn),
      gram_(size, size),
      moment_(size),
      factor_(size, size),
      coefficients_(size) {}

void RecursiveLeastSquares::learn(Values x, double y, double weight) {
  if (!known(dot(x, x) + y * y + weight)) return;
  add_outer(gram_, weight, x);
  add_scaled(moment_, weight * y, x);
  if (schedule_.count_row()) refit();
}

double RecursiveLeastSquares::predict(Values x) const { return dot(x, coefficients_); }

void RecursiveLeastSquares::refit() {
  factor_ = gram_;
  for (std::size_t i = 0; i < factor_.rows(); ++i) factor_[i][i] += options_.ridge;
  if (factorise(factor_)) {
    coefficients_ = moment_;
    solve(factor_, coefficients_);
  }
  const double fading = schedule_.fading(options_.memory);
  fade(gram_.cells(), fading);
  fade(moment_, fading);
}

}  // namespace nowcastd
