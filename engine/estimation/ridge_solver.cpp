#include "engine/estimation/ridge_solver.hpp"

#include <algorithm>

#include "engine/estimation/linear_algebra.hpp"

namespace nowcastd {

RidgeSolver::RidgeSolver(std::size_t size) : factor_(size, padded(size)), rows_done_(size), weights_(size) {}

RidgeSolver& RidgeSolver::shared(std::size_t size) {
  thread_local RidgeSolver solver;
  solver.factor_.reshape(size, padded(size));
  solver.weights_.resize(size);
  return solver;
}

void RidgeSolver::start(const SymmetricMatrix& gram, double ridge) {
  for (std::size_t i = 0; i < factor_.rows(); ++i) {
    std::fill(factor_[i].begin() + i / 8 * 8, factor_[i].begin() + i, 0);
    std::fill(std::ranges::copy(gram.from_diagonal(i), factor_[i].begin() + i).out, factor_[i].end(), 0);
    factor_[i][i] += ridge;
  }
  rows_done_ = 0;
  succeeded_ = true;
}

bool RidgeSolver::work(double& budget) {
  for (; succeeded_ && rows_done_ < factor_.rows(); ++rows_done_) {
    if (budget <= 0) return false;
    const std::size_t i = rows_done_;
    const std::size_t first = i / 8 * 8;  // Whole vectors, so a few cells left of the diagonal come along.
    const std::span<double> row = factor_[i];
    add_rows(row.subspan(first), negated_column(i), &factor_[0][first], factor_.columns());
    succeeded_ = row[i] > 0;
    std::fill(row.begin() + first, row.begin() + i, 0);
    row[i] = succeeded_ ? 1 / std::sqrt(row[i]) : 0;
    for (double& cell : row.subspan(i + 1)) cell *= row[i];
    budget -= static_cast<double>((i + 1) * (row.size() - first));
  }
  return true;
}

void RidgeSolver::finish() {
  double unlimited = kInfinity;
  work(unlimited);
}

void RidgeSolver::solve(std::span<double> b) const {
  const auto beyond = [&](std::size_t i) { return factor_[i].subspan(i + 1, b.size() - i - 1); };
  for (std::size_t i = 0; i < b.size(); ++i)
    add_scaled(b.subspan(i + 1), -(b[i] *= factor_[i][i]), beyond(i));
  for (std::size_t i = b.size(); i-- > 0;) b[i] = (b[i] - dot(beyond(i), b.subspan(i + 1))) * factor_[i][i];
}

void RidgeSolver::solve(Grid<double>& b) {
  const auto eliminate = [&](std::size_t i, Values weights, std::size_t first_row) {
    add_rows(b[i], weights, b.cells().data() + first_row * b.columns(), b.columns());
    for (double& cell : b[i]) cell *= factor_[i][i];
  };
  for (std::size_t i = 0; i < b.rows(); ++i) eliminate(i, negated_column(i), 0);
  for (std::size_t i = b.rows(); i-- > 0;) {
    for (std::size_t j = i + 1; j < b.rows(); ++j) weights_[j] = -factor_[i][j];
    eliminate(i, Values(weights_).subspan(i + 1), i + 1);
  }
}

Values RidgeSolver::negated_column(std::size_t column) {
  for (std::size_t i = 0; i < column; ++i) weights_[i] = -factor_[i][column];
  return Values(weights_).first(column);
}

}  // namespace nowcastd
