#pragma once

#include "engine/numeric.hpp"

// The engine's door to Eigen, which keeps its compile time out of every other file.

namespace nowcastd {

double dot(Values a, Values b);

/// sum += factor x, over the length of x.
void add_scaled(std::span<double> sum, double factor, Values x);

/// Adds weight x xᵀ to the lower triangle. Zeros in x cost nothing.
void add_outer(Grid<double>& lower, double weight, Values x);

/// Replaces the lower triangle of a symmetric matrix by its Cholesky factor. Returns false if the matrix
/// is not positive definite.
[[nodiscard]] bool factorise(Grid<double>& matrix);

/// Replaces b by the solution of A x = b, given the factor of A.
void solve(const Grid<double>& factor, std::span<double> b);

/// The same for each row of b.
void solve(const Grid<double>& factor, Grid<double>& b);

}  // namespace nowcastd
