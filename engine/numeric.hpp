#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <numbers>
#include <span>
#include <vector>

namespace nowcastd {

using Values = std::span<const double>;

/// Stands for a value that was not measured.
inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

inline bool known(double value) { return std::isfinite(value); }
inline double known_or(double value, double fallback) { return known(value) ? value : fallback; }

constexpr double square(double x) { return x * x; }
constexpr double radians(double degrees) { return degrees * std::numbers::pi / 180; }
constexpr double degrees(double radians) { return radians * 180 / std::numbers::pi; }

/// The point a `share` of the way from `a` to `b`.
constexpr double mix(double a, double b, double share) { return a + share * (b - a); }

/// Compresses large values and keeps the sign.
inline double signed_root(double x) { return std::copysign(std::sqrt(std::abs(x)), x); }

/// Scales a running sum down. One that has all but vanished becomes 0, since subnormal numbers are slow.
inline double faded(double sum, double factor) { return sum * (std::abs(sum) < 1e-100 ? 0 : factor); }
inline void fade(std::span<double> sums, double factor) {
  for (double& sum : sums) sum = faded(sum, factor);
}

/// A table of fixed size whose rows are contiguous.
template <class T>
class Grid {
 public:
  Grid() = default;
  Grid(std::size_t rows, std::size_t columns, const T& value = {})
      : rows_(rows), columns_(columns), cells_(rows * columns, value) {}

  std::span<T> operator[](std::size_t row) { return cells().subspan(row * columns_, columns_); }
  std::span<const T> operator[](std::size_t row) const { return cells().subspan(row * columns_, columns_); }
  std::span<T> cells() { return cells_; }
  std::span<const T> cells() const { return cells_; }
  std::size_t rows() const { return rows_; }
  std::size_t columns() const { return columns_; }

  /// Leaves the cells' values unspecified. It allocates only to grow beyond any size that it has had.
  void reshape(std::size_t rows, std::size_t columns) {
    rows_ = rows;
    columns_ = columns;
    cells_.resize(rows * columns);
  }

  void persist(auto& io) { io(cells_); }

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  std::vector<T> cells_;
};

}  // namespace nowcastd
