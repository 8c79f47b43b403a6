#pragma once

#include "engine/estimation/symmetric_matrix.hpp"

namespace nowcastd {

/// Solves (G + ridge I) x = b by a Cholesky factorisation UᵀU that can stop after any row. Unlike Eigen's,
/// it can be spread over ticks, allocates nothing, and uses AVX2 where the processor has it.
class RidgeSolver {
 public:
  explicit RidgeSolver(std::size_t size = 0);

  /// One for all solves that end within a call, which saves each regression the room for its factor. It holds
  /// nothing between them, and each thread has its own. It allocates only if `size` is its largest yet.
  static RidgeSolver& shared(std::size_t size);

  void start(const SymmetricMatrix& gram, double ridge);
  /// Goes on for about `budget` multiplications, takes them off it, and returns whether it is done.
  bool work(double& budget);
  void finish();
  /// Once it is done: false if the matrix was not positive definite.
  bool succeeded() const { return succeeded_; }

  /// Replaces b by x.
  void solve(std::span<double> b) const;
  /// The same for each column. Their number must be `padded`.
  void solve(Grid<double>& b);

  void persist(auto& io) { io(factor_, rows_done_, succeeded_); }

 private:
  Values negated_column(std::size_t column);

  Grid<double> factor_;  ///< Upper triangular, with the diagonal inverted.
  std::size_t rows_done_;
  bool succeeded_ = false;
  std::vector<double> weights_;  ///< Room to work in.
};

}  // namespace nowcastd
