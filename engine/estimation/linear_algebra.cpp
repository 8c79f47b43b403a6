#include "engine/estimation/linear_algebra.hpp"

#include <Eigen/Cholesky>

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

bool factorise(Grid<double>& matrix) {
  auto view = transposed(matrix);
  return Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>, Eigen::Upper>(view).info() == Eigen::Success;
}

void solve(const Grid<double>& factor, std::span<double> b) {
  Eigen::Map<Eigen::VectorXd> x(b.data(), b.size());
  const auto upper = transposed(factor);
  upper.transpose().triangularView<Eigen::Lower>().solveInPlace(x);
  upper.triangularView<Eigen::Upper>().solveInPlace(x);
}

}  // namespace nowcastd
