#pragma once

#include <array>

#include "engine/estimation/refit_schedule.hpp"

namespace nowcastd {

/// Ridge regressions of many outputs on the same inputs, each under three rates of forgetting. One Gram
/// matrix and one factorisation per memory serve all outputs, and the memories are solved in turn.
class MultiMemoryRegression {
 public:
  static constexpr std::size_t kMemories = 3;

  struct Options {
    std::array<double, kMemories> memories{};  ///< Rows after which a row weighs 1/e.
    double ridge = 1;
    std::size_t refit_period = 20;  ///< Rows between solves.
    std::size_t turn = 0;
  };

  MultiMemoryRegression(std::size_t inputs, std::size_t outputs, const Options& options);

  /// Leaves the state as it was if the row is not finite.
  void learn(Values x, Values y, double weight);
  double predict(Values x, std::size_t output, std::size_t memory) const;

 private:
  struct Sums {
    Grid<double> gram;
    Grid<double> moments;  ///< By output.
  };

  void refit();

  Options options_;
  RefitSchedule schedule_;
  Sums recent_;  ///< Since the last solve.
  std::array<Sums, kMemories> sums_;
  std::array<Grid<double>, kMemories> coefficients_;
  std::size_t next_ = 0;
};

}  // namespace nowcastd
