#pragma once

#include "engine/numeric.hpp"

// The engine's door to Eigen and to vector instructions, which keeps both out of most other files.

namespace nowcastd {

/// Over the length of a.
double dot(Values a, Values b);
/// sum += factor x, over the length of x.
void add_scaled(std::span<double> sum, double factor, Values x);
/// As `fade`, and then sum += x.
void fade_and_add(std::span<double> sum, double factor, Values x);

/// The next length that `add_rows` can take.
constexpr std::size_t padded(std::size_t length) { return (length + 7) / 8 * 8; }
/// Adds rows that start `stride` apart to `sum`, each times its weight. The length of `sum` must be `padded`.
void add_rows(std::span<double> sum, Values weights, const double* rows, std::size_t stride);
void add_rows(std::span<float> sum, std::span<const float> weights, const float* rows, std::size_t stride);

/// Replaces the lower triangle of a symmetric matrix by its Cholesky factor. Returns false if the matrix
/// is not positive definite.
[[nodiscard]] bool factorise(Grid<double>& matrix);
/// Replaces b by the solution of A x = b, given the factor of A.
void solve(const Grid<double>& factor, std::span<double> b);

}  // namespace nowcastd
