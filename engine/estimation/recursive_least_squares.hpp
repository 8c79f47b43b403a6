#pragma once

#include <string>

#include "engine/estimation/refit_schedule.hpp"
#include "engine/estimation/ridge_solver.hpp"

namespace nowcastd {

class Fields;

/// Ridge regression with exponential forgetting, in information form: it keeps the normal equations and
/// solves them every so many rows. The ridge is never forgotten, so it stays bounded when the input stops
/// varying. A row costs O(m²) in the m terms that are not zero.
class RecursiveLeastSquares {
 public:
  struct Options {
    double memory = 10'000;         ///< Rows after which a row weighs 1/e.
    double ridge = 1.0;             ///< Pull toward zero.
    std::size_t refit_period = 32;  ///< Rows between solves.
    std::size_t turn = 0;           ///< See `RefitSchedule`.
    bool solves_itself = true;      ///< Otherwise the owner does, by `solve`, or by `pose` and `adopt`.
    /// Rows that are held back and summed together, while a large matrix is in the cache. It changes no
    /// result.
    std::size_t batch = 0;
  };
  RecursiveLeastSquares(std::size_t size, const Options& options);

  /// Leaves the state as it was if the row is not finite.
  void learn(Values x, double y, double weight);
  [[nodiscard]] double predict(Values x) const;

  void forget();

  bool awaits_solve() const { return awaits_solve_; }
  void solve();
  /// Starts the solver on the normal equations as they stand, and writes their right-hand side.
  void pose(RidgeSolver& solver, std::span<double> moment);
  void adopt(const RidgeSolver& finished, Values moment);

  double rows() const { return schedule_.rows(); }
  Values coefficients() const { return coefficients_; }

  /// With a name for each term, it keeps what it knows of those that remain. To a new term it is as if that
  /// had always been 0.
  void persist(Fields& io, std::span<const std::string> terms);
  void persist(Fields& io);

 private:
  void add_held_rows();

  Options options_;
  RefitSchedule schedule_;
  SymmetricMatrix gram_;
  Grid<double> held_;  ///< Each row, and then its weight.
  std::size_t holding_ = 0;
  std::vector<double> moment_;
  std::vector<double> coefficients_;
  bool awaits_solve_ = false;
};

}  // namespace nowcastd
