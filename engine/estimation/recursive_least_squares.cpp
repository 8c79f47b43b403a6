#include "engine/estimation/recursive_least_squares.hpp"

#include "engine/estimation/linear_algebra.hpp"
#include "engine/state/fields.hpp"

namespace nowcastd {

RecursiveLeastSquares::RecursiveLeastSquares(std::size_t size, const Options& options)
    : options_(options),
      schedule_(1, options.refit_period, options.turn),
      gram_(size),
      held_(options.batch, size + 1),
      moment_(size),
      coefficients_(size) {
  RidgeSolver::shared(size);  // So that no tick has to make room.
}

void RecursiveLeastSquares::learn(Values x, double y, double weight) {
  if (!known(dot(x, x) + y * y + weight)) return;
  add_scaled(moment_, weight * y, x);
  if (holding_ < held_.rows()) {
    *std::ranges::copy(x, held_[holding_++].begin()).out = weight;
  } else {
    add_held_rows();
    gram_.add_outer(weight, x);
  }
  if (!schedule_.count_row()) return;

  add_held_rows();
  awaits_solve_ = true;
  if (options_.solves_itself) solve();
  const double fading = schedule_.fading(options_.memory);
  fade(gram_.cells(), fading);
  fade(moment_, fading);
}

void RecursiveLeastSquares::forget() {
  holding_ = 0;
  for (const std::span<double> sums : {gram_.cells(), std::span(moment_), std::span(coefficients_)})
    std::ranges::fill(sums, 0);
}

void RecursiveLeastSquares::add_held_rows() {
  for (std::size_t i = 0; i < holding_; ++i) gram_.add_outer(held_[i].back(), held_[i].first(gram_.size()));
  holding_ = 0;
}

double RecursiveLeastSquares::predict(Values x) const { return dot(x, coefficients_); }

void RecursiveLeastSquares::solve() {
  awaits_solve_ = false;
  add_held_rows();
  RidgeSolver& solver = RidgeSolver::shared(gram_.size());
  solver.start(gram_, options_.ridge);
  solver.finish();
  adopt(solver, moment_);
}

void RecursiveLeastSquares::pose(RidgeSolver& solver, std::span<double> moment) {
  awaits_solve_ = false;
  add_held_rows();
  solver.start(gram_, options_.ridge);
  std::ranges::copy(moment_, moment.begin());
}

void RecursiveLeastSquares::adopt(const RidgeSolver& finished, Values moment) {
  if (!finished.succeeded()) return;
  std::ranges::copy(moment, coefficients_.begin());
  finished.solve(coefficients_);
}

void RecursiveLeastSquares::persist(Fields& io, std::span<const std::string> terms) {
  add_held_rows();
  io(schedule_, awaits_solve_);
  const Alignment alignment = io.align(terms);
  io.symmetric(alignment, [&](std::size_t i, std::size_t j) -> double& { return gram_.lower(i, j); });
  io.row(alignment, moment_);
  io.row(alignment, coefficients_);
}

void RecursiveLeastSquares::persist(Fields& io) {
  add_held_rows();
  io(schedule_, awaits_solve_, gram_.cells(), moment_, coefficients_);
}

}  // namespace nowcastd
