#pragma once

#include "engine/numeric.hpp"

// The engine's door to Eigen, which keeps its compile time out of every other file.

namespace nowcastd {

double dot(Values a, Values b);

/// Replaces the lower triangle of a symmetric matrix by its Cholesky factor. Returns false if the matrix
/// is not positive definite.
[[nodiscard]] bool factorise(Grid<double>& matrix);

/// Replaces b by the solution of A x = b, given the factor of A.
void solve(const Grid<double>& factor, std::span<double> b);

}  // namespace nowcastd
