#pragma once

#include <complex>
#include <vector>

// Textbook batch solutions by Eigen's LU solver, which shares no code with the engine's.

namespace nowcastd {

using Rows = std::vector<std::vector<double>>;
using ComplexRows = std::vector<std::vector<std::complex<double>>>;

/// Minimises |X b - y|² + ridge |b|².
std::vector<double> batch_least_squares(const Rows& x, const std::vector<double>& y, double ridge = 0);

/// The same for a centred complex regression: (XᴴX + ridge)⁻¹ Xᴴy after the column means are removed.
std::vector<std::complex<double>> batch_centred_ridge(const ComplexRows& x,
                                                      const std::vector<std::complex<double>>& y,
                                                      double ridge);

}  // namespace nowcastd
