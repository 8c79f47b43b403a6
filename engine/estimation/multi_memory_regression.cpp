#include "engine/estimation/multi_memory_regression.hpp"

#include <algorithm>
#include <utility>

#include "engine/estimation/linear_algebra.hpp"
#include "engine/state/fields.hpp"

namespace nowcastd {

MultiMemoryRegression::MultiMemoryRegression(std::size_t inputs, std::size_t outputs, const Options& options)
    : options_(options),
      schedule_(8, options.refit_period, options.turn),
      recent_{SymmetricMatrix(inputs), {inputs, padded(outputs)}},
      coefficients_(inputs, kMemories * padded(outputs)),
      solver_(inputs),
      x_(inputs),
      predictions_(kMemories, padded(outputs)) {
  sums_.fill(recent_);
}

void MultiMemoryRegression::learn(Values x, Values y, double weight) {
  if (!known(dot(x, x) + dot(y, y) + weight)) return;
  recent_.gram.add_outer(weight, x);
  for (std::size_t i = 0; i < x.size(); ++i) add_scaled(recent_.moments[i], weight * x[i], y);
  ++unfaded_;
  awaits_refit_ = schedule_.count_row() || awaits_refit_;
}

void MultiMemoryRegression::refit() {
  for (std::size_t memory = 0; memory < kMemories; ++memory) {
    const double fading = std::exp(-static_cast<double>(unfaded_) / options_.memories[memory]);
    fade_and_add(sums_[memory].gram.cells(), fading, recent_.gram.cells());
    fade_and_add(sums_[memory].moments.cells(), fading, recent_.moments.cells());
  }
  solver_.start(sums_[next_].gram, options_.ridge);
  solver_.finish();
  if (solver_.succeeded()) {
    Grid<double>& solution = recent_.moments = sums_[next_].moments;
    solver_.solve(solution);
    for (std::size_t i = 0; i < solution.rows(); ++i)
      std::ranges::copy(solution[i], coefficients_[i].begin() + next_ * solution.columns());
  }
  next_ = (next_ + 1) % kMemories;
  unfaded_ = 0;
  awaits_refit_ = false;
  std::ranges::fill(recent_.gram.cells(), 0);
  std::ranges::fill(recent_.moments.cells(), 0);
}

const Grid<float>& MultiMemoryRegression::predict(Values x) {
  std::ranges::copy(x, x_.begin());
  std::ranges::fill(predictions_.cells(), 0);
  add_rows(predictions_.cells(), x_, coefficients_.cells().data(), coefficients_.columns());
  return predictions_;
}

void MultiMemoryRegression::persist(Fields& io, std::span<const std::string> inputs,
                                    std::span<const std::string> outputs) {
  io(schedule_, awaits_refit_, unfaded_, next_);
  const Alignment rows = io.align(inputs);
  const Alignment columns = io.align(outputs);
  const auto persist_sums = [&](Sums& sums) {
    io.symmetric(rows, [&](std::size_t i, std::size_t j) -> double& { return sums.gram.lower(i, j); });
    io.table(rows, columns, [&](std::size_t i, std::size_t j) -> double& { return sums.moments[i][j]; });
  };
  persist_sums(recent_);
  for (std::size_t memory = 0; memory < kMemories; ++memory) {
    persist_sums(sums_[memory]);
    io.table(rows, columns, [&](std::size_t i, std::size_t j) -> float& {
      return coefficients_[i][memory * predictions_.columns() + j];
    });
  }
}

}  // namespace nowcastd
