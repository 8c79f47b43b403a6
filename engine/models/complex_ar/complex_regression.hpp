#pragma once

#include <array>

#include "engine/estimation/cross_products.hpp"
#include "engine/estimation/refit_schedule.hpp"

namespace nowcastd {

using Complex = std::complex<double>;

/// The centred complex autoregression of Voyant et al. (2022), equation 3b, for one horizon:
/// ω = (IᴴI + λ)⁻¹ Iᴴo from running sums. A free intercept does the centring.
class ComplexRegression {
 public:
  static constexpr std::size_t kMaxOrder = 6;
  using Row = std::array<Complex, kMaxOrder>;  ///< Lags, newest first.

  struct Options {
    double memory = 50'000;  ///< Rows.
    double ridge = 3.74;     ///< The paper's λ.
    std::size_t turn = 0;
  };

  explicit ComplexRegression(const Options& options);

  /// Refits with the given `order` when that is due.
  void learn(const Row& lags, Complex outcome, std::size_t order);
  void refit(std::size_t order);

  /// Persistence until the first fit.
  Complex predict(const Row& lags) const;

  /// The intercept, then the weight of each lag.
  std::span<const Complex> coefficients() const { return coefficients_; }

  void persist(auto& io) { io(schedule_, sums_, coefficients_); }

 private:
  Options options_;
  RefitSchedule schedule_;
  CrossProducts<Complex> sums_;
  std::array<Complex, kMaxOrder + 1> coefficients_{0, 1};
};

/// Chooses the order from the partial autocorrelations of the real and the imaginary part (equation 4):
/// the larger of the two lags after which they first stop being significant.
class ComplexOrder {
 public:
  explicit ComplexOrder(const ComplexRegression::Options& options);

  /// `series` is newest first: the outcome, then `kMaxOrder` lags.
  void learn(std::span<const Complex> series);

  std::size_t order() const { return order_; }

  void persist(auto& io) { io(schedule_, real_, imaginary_, order_); }

 private:
  double memory_;
  RefitSchedule schedule_;
  CrossProducts<double> real_;
  CrossProducts<double> imaginary_;
  std::size_t order_ = 1;
};

}  // namespace nowcastd
