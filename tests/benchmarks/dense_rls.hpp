#pragma once

#include <memory>

#include "engine/numeric.hpp"

namespace nowcastd {

/// The textbook's recursive least squares, in covariance form, as one would write it in Eigen.
class DenseRls {
 public:
  explicit DenseRls(std::size_t size);
  DenseRls(DenseRls&& other) noexcept;
  ~DenseRls();

  /// Learns from a row, and predicts from it.
  double step(Values x, double y);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nowcastd
