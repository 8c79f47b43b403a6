#include "engine/estimation/linear_algebra.hpp"

#include <Eigen/Cholesky>

#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

// Eigen reads a grid by columns, so our lower triangle is its upper one.
auto transposed(Grid<double>& m) {
  return Eigen::Map<Eigen::MatrixXd>(m.cells().data(), m.columns(), m.rows());
}
auto transposed(const Grid<double>& m) {
  return Eigen::Map<const Eigen::MatrixXd>(m.cells().data(), m.columns(), m.rows());
}
auto column(Values v) { return Eigen::Map<const Eigen::VectorXd>(v.data(), v.size()); }

}  // namespace

double dot(Values a, Values b) { return column(a).dot(column(b.first(a.size()))); }

NOWCASTD_VECTORISED void add_scaled(std::span<double> sum, double factor, Values x) {
  for (std::size_t i = 0; i < x.size(); ++i) sum[i] += factor * x[i];
}

NOWCASTD_VECTORISED void add_outer(Grid<double>& lower, double weight, Values x) {
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (x[i] == 0) continue;
    const double factor = weight * x[i];
    const std::span<double> row = lower[i];
    for (std::size_t j = 0; j <= i; ++j) row[j] += factor * x[j];
  }
}

bool factorise(Grid<double>& matrix) {
  auto view = transposed(matrix);
  return Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>, Eigen::Upper>(view).info() == Eigen::Success;
}

void solve(const Grid<double>& factor, std::span<double> b) {
  for (std::size_t i = 0; i < b.size(); ++i) b[i] = (b[i] - dot(factor[i].first(i), b)) / factor[i][i];
  for (std::size_t i = b.size(); i-- > 0;) add_scaled(b, -(b[i] /= factor[i][i]), factor[i].first(i));
}

void solve(const Grid<double>& factor, Grid<double>& b) {
  auto x = transposed(b);
  const auto upper = transposed(factor);
  upper.transpose().triangularView<Eigen::Lower>().solveInPlace(x);
  upper.triangularView<Eigen::Upper>().solveInPlace(x);
}

}  // namespace nowcastd
