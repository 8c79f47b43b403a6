#include "tests/benchmarks/dense_rls.hpp"

#include <Eigen/Core>

namespace nowcastd {

struct DenseRls::State {
  Eigen::MatrixXd covariance;
  Eigen::MatrixXd weights;
  Eigen::VectorXd spread;
  Eigen::VectorXd outputs;
};

DenseRls::DenseRls(std::size_t size, std::size_t outputs)
    : state_(new State{Eigen::MatrixXd::Identity(size, size), Eigen::MatrixXd::Zero(size, outputs),
                       Eigen::VectorXd(size), Eigen::VectorXd(outputs)}) {}
DenseRls::DenseRls(DenseRls&& other) noexcept = default;
DenseRls::~DenseRls() = default;

void DenseRls::learn(Values x, double y) {
  constexpr double kForgetting = 0.9999;
  auto& [covariance, weights, spread, outputs] = *state_;
  const Eigen::Map<const Eigen::VectorXd> row(x.data(), spread.size());
  spread.noalias() = covariance * row;
  const double scale = 1 / (kForgetting + row.dot(spread));
  for (Eigen::Index j = 0; j < weights.cols(); ++j)
    weights.col(j) += scale * (y - row.dot(weights.col(j))) * spread;
  for (Eigen::Index j = 0; j < covariance.cols(); ++j)  // In one pass over the matrix.
    covariance.col(j) = (covariance.col(j) - scale * spread[j] * spread) * (1 / kForgetting);
}

double DenseRls::predict(Values x) {
  const Eigen::Map<const Eigen::VectorXd> row(x.data(), state_->spread.size());
  state_->outputs.noalias() = state_->weights.transpose() * row;
  return state_->outputs[0];
}

}  // namespace nowcastd
