#pragma once

#include <algorithm>

#include "engine/estimation/cross_products.hpp"

namespace nowcastd {

/// Least squares from cross-products, grown one predictor at a time by extending a Cholesky factor. One
/// pass gives the residual of every nested candidate, which is what choosing an order needs.
template <class Scalar>
class StepwiseFit {
 public:
  explicit StepwiseFit(std::size_t capacity)
      : factor_(capacity, capacity), projection_(capacity), columns_(capacity), residuals_(capacity + 1) {}

  /// One for all fits that end within a call, as `RidgeSolver::shared` is.
  static StepwiseFit& shared(std::size_t capacity) {
    thread_local StepwiseFit fit(0);
    if (fit.columns_.size() < capacity) fit = StepwiseFit(capacity);
    return fit;
  }

  /// Starts with no predictors. `sums` must outlive the fit.
  void start(const CrossProducts<Scalar>& sums, std::size_t response) {
    sums_ = &sums;
    response_ = response;
    size_ = 0;
    residuals_[0] = std::real(sums(response, response));
  }

  /// Adds a predictor. One that the others already explain gets a coefficient of zero.
  void push(std::size_t column, double ridge = 0) {
    const CrossProducts<Scalar>& sums = *sums_;
    const std::span<Scalar> row = factor_[size_];
    const double norm = std::real(sums(column, column)) + ridge;
    double pivot = norm;
    Scalar moment = sums(column, response_);
    for (std::size_t j = 0; j < size_; ++j) {
      Scalar sum = sums(column, columns_[j]);
      for (std::size_t k = 0; k < j; ++k) sum -= row[k] * conjugate(factor_[j][k]);
      row[j] = sum * inverse_diagonal(j);
      pivot -= std::norm(row[j]);
      moment -= row[j] * projection_[j];
    }
    row[size_] = pivot > kRankTolerance * norm + kTiny ? 1 / std::sqrt(pivot) : 0;
    projection_[size_] = moment * inverse_diagonal(size_);
    residuals_[size_ + 1] = residuals_[size_] - std::norm(projection_[size_]);
    columns_[size_++] = column;
  }

  /// Keeps the first `size` predictors.
  void truncate(std::size_t size) { size_ = size; }

  std::span<const std::size_t> columns() const { return std::span(columns_).first(size_); }
  std::size_t size() const { return size_; }

  /// The weighted sum of squared residuals with the first `size` predictors. Always positive.
  double residual(std::size_t size) const {
    return std::max(residuals_[size], kRankTolerance * residuals_[0]) + kTiny;
  }
  double residual() const { return residual(size_); }

  /// Writes the coefficients in the order in which the predictors were pushed.
  void solve(std::span<Scalar> coefficients) const {
    for (std::size_t i = size_; i-- > 0;) {
      Scalar sum = projection_[i];
      for (std::size_t j = i + 1; j < size_; ++j) sum -= conjugate(factor_[j][i]) * coefficients[j];
      coefficients[i] = sum * inverse_diagonal(i);
    }
  }

 private:
  static constexpr double kRankTolerance = 1e-11;
  static constexpr double kTiny = 1e-30;

  double inverse_diagonal(std::size_t i) const { return std::real(factor_[i][i]); }

  const CrossProducts<Scalar>* sums_ = nullptr;
  std::size_t response_ = 0;
  std::size_t size_ = 0;
  Grid<Scalar> factor_;  ///< Lower triangular, with the diagonal inverted.
  std::vector<Scalar> projection_;
  std::vector<std::size_t> columns_;
  std::vector<double> residuals_;
};

/// Both up to a constant. Lower is better.
inline double aic(double residual, double rows, std::size_t parameters) {
  return rows * std::log(residual / rows) + 2.0 * parameters;
}
inline double bic(double residual, double rows, std::size_t parameters) {
  return rows * std::log(residual / rows) + std::log(rows) * parameters;
}

}  // namespace nowcastd
