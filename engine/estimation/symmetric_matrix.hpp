#pragma once

#include "engine/numeric.hpp"

namespace nowcastd {

/// A symmetric matrix that stores each row only from its diagonal on.
class SymmetricMatrix {
 public:
  explicit SymmetricMatrix(std::size_t size = 0) : size_(size), cells_(size * (size + 1) / 2) {}

  /// Adds weight x xᵀ. Runs of zeros in x cost nothing.
  void add_outer(double weight, Values x);

  /// Needs `column` <= `row`.
  double& lower(std::size_t row, std::size_t column) { return cells_[start_of(column) + row - column]; }
  Values from_diagonal(std::size_t row) const { return Values(cells_).subspan(start_of(row), size_ - row); }
  std::span<double> from_diagonal(std::size_t row) { return cells().subspan(start_of(row), size_ - row); }
  std::span<double> cells() { return cells_; }
  std::size_t size() const { return size_; }

 private:
  std::size_t start_of(std::size_t row) const { return row * (2 * size_ + 1 - row) / 2; }

  std::size_t size_;
  std::vector<double> cells_;
};

}  // namespace nowcastd
