#pragma once

#include "engine/estimation/refit_schedule.hpp"

namespace nowcastd {

/// Ridge regression with exponential forgetting, in information form: it keeps the normal equations and
/// solves them every so many rows. The ridge is never forgotten, so it stays bounded when the input stops
/// varying. A row costs O(n) for each of its terms that is not zero.
class RecursiveLeastSquares {
 public:
  struct Options {
    double memory = 10'000;         ///< Rows after which a row weighs 1/e.
    double ridge = 1.0;             ///< Pull toward zero.
    std::size_t refit_period = 32;  ///< Rows between solves.
    std::size_t turn = 0;           ///< See `RefitSchedule`.
  };
  RecursiveLeastSquares(std::size_t size, const Options& options);

  /// Leaves the state as it was if the row is not finite.
  void learn(Values x, double y, double weight);
  [[nodiscard]] double predict(Values x) const;

  double rows() const { return schedule_.rows(); }
  Values coefficients() const { return coefficients_; }

 private:
  void refit();

  Options options_;
  RefitSchedule schedule_;
  Grid<double> gram_;
  std::vector<double> moment_;
  Grid<double> factor_;
  std::vector<double> coefficients_;
};

}  // namespace nowcastd
