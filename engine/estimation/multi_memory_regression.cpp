#include "engine/estimation/multi_memory_regression.hpp"

#include <algorithm>
#include <utility>

#include "engine/estimation/linear_algebra.hpp"
#include "engine/state/fields.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kFirstSolveRows = 8;  // The ridge makes so early a solve safe.

}  // namespace

MultiMemoryRegression::MultiMemoryRegression(std::size_t inputs, std::size_t outputs, const Options& options)
    : options_(options),
      schedule_(kFirstSolveRows, options.refit_period, options.turn),
      rows_(2 * options.refit_period, padded(inputs) + padded(outputs)),
      column_(rows_.rows()),
      products_(rows_.columns()),
      coefficients_(inputs, kMemories * padded(outputs)),
      x_(inputs),
      predictions_(kMemories, padded(outputs)) {
  sums_.fill({SymmetricMatrix(inputs), Grid<double>(inputs, padded(outputs))});
  RidgeSolver::shared(inputs);  // So that no tick has to make room.
  shared_solution();
}

Grid<double>& MultiMemoryRegression::shared_solution() const {
  thread_local Grid<double> solution;
  solution.reshape(x_.size(), predictions_.columns());
  return solution;
}

void MultiMemoryRegression::learn(Values x, Values y, double weight) {
  if (!known(dot(x, x) + dot(y, y) + weight)) return;
  if (pending_ == rows_.rows()) add_pending_rows();
  const auto weighted = [root = std::sqrt(weight)](double value) { return root * value; };
  const std::span<double> row = rows_[pending_++];
  std::ranges::transform(x, row.begin(), weighted);
  std::ranges::transform(y, row.begin() + padded(x.size()), weighted);
  awaits_refit_ = schedule_.count_row() || awaits_refit_;
}

void MultiMemoryRegression::add_pending_rows() {
  std::array<double, kMemories> fading{};
  for (std::size_t memory = 0; memory < kMemories; ++memory)
    fading[memory] = std::exp(-static_cast<double>(pending_) / options_.memories[memory]);
  for (std::size_t i = 0; i < x_.size(); ++i) {
    const std::size_t first = i / 8 * 8;
    for (std::size_t row = 0; row < pending_; ++row) column_[row] = rows_[row][i];
    std::ranges::fill(products_, 0);
    add_rows(std::span(products_).subspan(first), Values(column_).first(pending_), &rows_[0][first],
             rows_.columns());
    for (std::size_t memory = 0; memory < kMemories; ++memory) {
      fade_and_add(sums_[memory].gram.from_diagonal(i), fading[memory],
                   Values(products_).subspan(i, x_.size() - i));
      fade_and_add(sums_[memory].moments[i], fading[memory], Values(products_).last(predictions_.columns()));
    }
  }
  pending_ = 0;
}

void MultiMemoryRegression::refit() {
  add_pending_rows();
  RidgeSolver& solver = RidgeSolver::shared(x_.size());
  solver.start(sums_[next_].gram, options_.ridge);
  solver.finish();
  if (solver.succeeded()) {
    Grid<double>& solution = shared_solution();
    solver.solve(solution = sums_[next_].moments);
    for (std::size_t i = 0; i < solution.rows(); ++i)
      std::ranges::copy(solution[i], coefficients_[i].begin() + next_ * predictions_.columns());
  }
  next_ = (next_ + 1) % kMemories;
  awaits_refit_ = false;
}

const Grid<float>& MultiMemoryRegression::predict(Values x) {
  std::ranges::copy(x, x_.begin());
  std::ranges::fill(predictions_.cells(), 0);
  add_rows(predictions_.cells(), x_, coefficients_.cells().data(), coefficients_.columns());
  return predictions_;
}

void MultiMemoryRegression::persist(Fields& io, std::span<const std::string> inputs,
                                    std::span<const std::string> outputs) {
  io(schedule_, awaits_refit_, pending_, next_);
  const Alignment rows = io.align(inputs);
  const Alignment columns = io.align(outputs);
  // A change of horizons can shorten the period, and the last row then takes the place of the rest.
  for (std::size_t i = 0; i < pending_; ++i) {
    const std::span<double> row = rows_[std::min(i, rows_.rows() - 1)];
    io.row(rows, row);
    io.row(columns, row.last(predictions_.columns()));
  }
  pending_ = std::min(pending_, rows_.rows());
  for (std::size_t memory = 0; memory < kMemories; ++memory) {
    Sums& sums = sums_[memory];
    io.symmetric(rows, [&](std::size_t i, std::size_t j) -> double& { return sums.gram.lower(i, j); });
    io.table(rows, columns, [&](std::size_t i, std::size_t j) -> double& { return sums.moments[i][j]; });
    io.table(rows, columns, [&](std::size_t i, std::size_t j) -> float& {
      return coefficients_[i][memory * predictions_.columns() + j];
    });
  }
}

}  // namespace nowcastd
