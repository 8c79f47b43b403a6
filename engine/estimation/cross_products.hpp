#pragma once

#include <complex>

#include "engine/numeric.hpp"

namespace nowcastd {

inline double conjugate(double x) { return x; }
inline std::complex<double> conjugate(std::complex<double> z) { return std::conj(z); }

/// For finite numbers. The standard product also looks out for infinities, which stops vectorising.
inline double times(double a, double b) { return a * b; }
inline std::complex<double> times(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// The running sums XᴴWX of a table whose rows arrive one at a time. With the response as one of its
/// columns, they hold all that least squares on any subset of the others needs.
template <class Scalar>
class CrossProducts {
 public:
  explicit CrossProducts(std::size_t columns) : sums_(columns, columns) {}

  /// Leaves the sums as they were if the row is not finite.
  void add(std::span<const Scalar> row, double weight = 1) {
    double size = weight;
    for (const Scalar& value : row) size += std::norm(value);
    if (!known(size)) return;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const Scalar factor = weight * conjugate(row[i]);
      const std::span<Scalar> sums = sums_[i];
      for (std::size_t j = 0; j <= i; ++j) sums[j] += times(factor, row[j]);
    }
    rows_ += 1;
  }

  void add(const CrossProducts& other, double factor) {
    for (std::size_t i = 0; i < sums_.cells().size(); ++i)
      sums_.cells()[i] += factor * other.sums_.cells()[i];
    rows_ += factor * other.rows_;
  }

  /// Scales down the weight of every row so far.
  void fade(double factor) {
    for (Scalar& sum : sums_.cells()) sum = std::norm(sum) < 1e-200 ? 0 : sum * factor;
    rows_ *= factor;
  }

  Scalar operator()(std::size_t i, std::size_t j) const {
    return j <= i ? sums_[i][j] : conjugate(sums_[j][i]);
  }
  double rows() const { return rows_; }
  std::size_t columns() const { return sums_.columns(); }

  void persist(auto& io) { io(sums_, rows_); }
  /// With a name for each column, it keeps the sums of those that remain.
  void persist(auto& io, const auto& names) {
    io(rows_);
    io.symmetric(io.align(names), [&](std::size_t i, std::size_t j) -> Scalar& { return sums_[i][j]; });
  }

 private:
  Grid<Scalar> sums_;  ///< The lower triangle.
  double rows_ = 0;
};

}  // namespace nowcastd
