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
  explicit CrossProducts(std::size_t columns) : columns_(columns), sums_(start_of(columns)) {}

  /// Leaves the sums as they were if the row is not finite.
  void add(std::span<const Scalar> row, double weight = 1) {
    double size = weight;
    for (const Scalar& value : row) size += std::norm(value);
    if (!known(size)) return;
    for (std::size_t i = 0; i < row.size(); ++i) {
      const Scalar factor = weight * conjugate(row[i]);
      Scalar* const sums = &sums_[start_of(i)];
      for (std::size_t j = 0; j <= i; ++j) sums[j] += times(factor, row[j]);
    }
    rows_ += 1;
  }

  void add(const CrossProducts& other, double factor) {
    for (std::size_t i = 0; i < sums_.size(); ++i) sums_[i] += factor * other.sums_[i];
    rows_ += factor * other.rows_;
  }

  /// Scales down the weight of every row so far.
  void fade(double factor) {
    for (Scalar& sum : sums_) sum = std::norm(sum) < 1e-200 ? 0 : sum * factor;
    rows_ *= factor;
  }

  Scalar operator()(std::size_t i, std::size_t j) const {
    return j <= i ? sums_[start_of(i) + j] : conjugate(sums_[start_of(j) + i]);
  }
  double rows() const { return rows_; }
  std::size_t columns() const { return columns_; }

  /// It is saved as a square, with zeros above the diagonal.
  void persist(auto& io) {
    Grid<Scalar> whole(columns_, columns_);
    for (std::size_t i = 0; i < columns_; ++i) std::copy_n(&sums_[start_of(i)], i + 1, whole[i].begin());
    io(whole, rows_);
    for (std::size_t i = 0; io.loading() && i < columns_; ++i)
      std::copy_n(whole[i].begin(), i + 1, &sums_[start_of(i)]);
  }
  /// With a name for each column, it keeps the sums of those that remain.
  void persist(auto& io, const auto& names) {
    io(rows_);
    io.symmetric(io.align(names),
                 [&](std::size_t i, std::size_t j) -> Scalar& { return sums_[start_of(i) + j]; });
  }

 private:
  static std::size_t start_of(std::size_t row) { return row * (row + 1) / 2; }

  std::size_t columns_;
  std::vector<Scalar> sums_;  ///< The lower triangle, row by row.
  double rows_ = 0;
};

}  // namespace nowcastd
