#include "tests/benchmarks/dense_rls.hpp"

#include <Eigen/Core>

namespace nowcastd {

struct DenseRls::State {
  Eigen::MatrixXd covariance;
  Eigen::VectorXd weights;
  Eigen::VectorXd spread;
};

DenseRls::DenseRls(std::size_t size)
    : state_(new State{Eigen::MatrixXd::Identity(size, size), Eigen::VectorXd::Zero(size),
                       Eigen::VectorXd(size)}) {}
DenseRls::DenseRls(DenseRls&& other) noexcept = default;
DenseRls::~DenseRls() = default;

double DenseRls::step(Values x, double y) {
  constexpr double kForgetting = 0.9999;
  auto& [covariance, weights, spread] = *state_;
  const Eigen::Map<const Eigen::VectorXd> row(x.data(), weights.size());
  spread.noalias() = covariance * row;
  const double scale = 1 / (kForgetting + row.dot(spread));
  weights += scale * (y - row.dot(weights)) * spread;
  for (Eigen::Index j = 0; j < covariance.cols(); ++j)  // In one pass over the matrix.
    covariance.col(j) = (covariance.col(j) - scale * spread[j] * spread) * (1 / kForgetting);
  return row.dot(weights);
}

}  // namespace nowcastd
