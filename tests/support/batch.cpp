#include "tests/support/batch.hpp"

#include <Eigen/LU>

namespace nowcastd {
namespace {

using Complex = std::complex<double>;

template <class Scalar>
std::vector<Complex> regress(const std::vector<std::vector<Scalar>>& x, const std::vector<Scalar>& y,
                             double ridge, bool centre) {
  const auto size = static_cast<Eigen::Index>(x.front().size());
  Eigen::MatrixXcd table(x.size(), size + 1);
  for (Eigen::Index i = 0; i < table.rows(); ++i) {
    for (Eigen::Index j = 0; j <= size; ++j) table(i, j) = j < size ? x[i][j] : y[i];
  }
  if (centre) table.rowwise() -= table.colwise().mean().eval();
  Eigen::MatrixXcd products = table.adjoint() * table;
  products.diagonal().array() += ridge;
  const Eigen::VectorXcd solution =
      products.topLeftCorner(size, size).fullPivLu().solve(products.col(size).head(size));
  return {solution.begin(), solution.end()};
}

}  // namespace

std::vector<double> batch_least_squares(const Rows& x, const std::vector<double>& y, double ridge) {
  std::vector<double> solution;
  for (const Complex value : regress(x, y, ridge, false)) solution.push_back(value.real());
  return solution;
}

std::vector<Complex> batch_centred_ridge(const ComplexRows& x, const std::vector<Complex>& y, double ridge) {
  return regress(x, y, ridge, true);
}

}  // namespace nowcastd
