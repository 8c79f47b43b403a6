#pragma once

#include <memory>

#include "engine/numeric.hpp"

namespace nowcastd {

/// The textbook's recursive least squares, in covariance form, as one would write it in Eigen.
class DenseRls {
 public:
  /// The outputs share one covariance.
  DenseRls(std::size_t size, std::size_t outputs);
  DenseRls(DenseRls&& other) noexcept;
  ~DenseRls();

  /// Each output's outcome is `y`.
  void learn(Values x, double y);
  /// Of all outputs, and returns the first.
  double predict(Values x);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nowcastd
