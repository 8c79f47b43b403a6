#pragma once

#include <array>
#include <string>

#include "engine/estimation/refit_schedule.hpp"
#include "engine/estimation/ridge_solver.hpp"

namespace nowcastd {

class Fields;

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
  /// Takes in the rows since the last solve, and solves one memory. The owner picks the moment.
  void refit();
  bool awaits_refit() const { return awaits_refit_; }
  /// By memory, then output. Valid until the next call.
  const Grid<float>& predict(Values x);

  /// The names let it keep what it knows of the inputs and outputs that remain.
  void persist(Fields& io, std::span<const std::string> inputs, std::span<const std::string> outputs);

 private:
  struct Sums {
    SymmetricMatrix gram;
    Grid<double> moments;  ///< By input, then output.
  };

  void add_pending_rows();
  /// Room for one memory's coefficients, which a thread's regressions share as they do their solver.
  Grid<double>& shared_solution() const;

  Options options_;
  RefitSchedule schedule_;
  bool awaits_refit_ = false;
  std::size_t next_ = 0;
  /// Those since the last solve: the inputs and then the outputs, each `padded`, times the root of their
  /// weight. Summed together, they go through the large tables once and not once each.
  Grid<double> rows_;
  std::size_t pending_ = 0;
  std::vector<double> column_;
  std::vector<double> products_;
  std::array<Sums, kMemories> sums_;
  /// By input, then memory and output. Every tick reads them all, and single precision halves that.
  Grid<float> coefficients_;
  std::vector<float> x_;
  Grid<float> predictions_;
};

}  // namespace nowcastd
