#include "engine/models/complex_ar/complex_regression.hpp"

#include "engine/estimation/stepwise_fit.hpp"
#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

// A row is 1, the lags, and the outcome.
constexpr std::size_t kOutcome = ComplexRegression::kMaxOrder + 1;
constexpr std::size_t kColumns = kOutcome + 1;

// In rows. An order changes more slowly than the coefficients do.
constexpr std::size_t kFirstFit = 50;
constexpr std::size_t kRefitPeriod = 100;
constexpr std::size_t kOrderPeriod = 200;
constexpr double kCritical = 2.576;  // Of a partial autocorrelation, in standard errors: two-sided, at 1 %.

std::size_t last_significant_lag(const CrossProducts<double>& sums) {
  StepwiseFit<double>& fit = StepwiseFit<double>::shared(kOutcome);
  fit.start(sums, kOutcome);
  for (std::size_t column = 0; column < kOutcome; ++column) fit.push(column);
  for (std::size_t lag = 2; lag < kOutcome; ++lag) {
    const double squared_correlation = 1 - fit.residual(lag + 1) / fit.residual(lag);
    if (squared_correlation * sums.rows() < square(kCritical)) return lag - 1;
  }
  return ComplexRegression::kMaxOrder;
}

}  // namespace

ComplexRegression::ComplexRegression(const Options& options)
    : options_(options), schedule_(kFirstFit, kRefitPeriod, options.turn), sums_(kColumns) {
  StepwiseFit<Complex>::shared(kOutcome);  // So that no tick has to make room.
}

NOWCASTD_VECTORISED void ComplexRegression::learn(const Row& lags, Complex outcome, std::size_t order) {
  std::array<Complex, kColumns> row{1};
  std::ranges::copy(lags, row.begin() + 1);
  row[kOutcome] = outcome;
  sums_.add(row);
  if (!schedule_.count_row()) return;
  refit(order);
  sums_.fade(schedule_.fading(options_.memory));
}

void ComplexRegression::refit(std::size_t order) {
  StepwiseFit<Complex>& fit = StepwiseFit<Complex>::shared(kOutcome);
  fit.start(sums_, kOutcome);
  fit.push(0);
  for (std::size_t lag = 1; lag <= order; ++lag) fit.push(lag, options_.ridge);
  coefficients_.fill(0);
  fit.solve(coefficients_);
}

Complex ComplexRegression::predict(const Row& lags) const {
  Complex sum = coefficients_[0];
  for (std::size_t i = 0; i < kMaxOrder; ++i) sum += times(coefficients_[i + 1], lags[i]);
  return sum;
}

ComplexOrder::ComplexOrder(const ComplexRegression::Options& options)
    : memory_(options.memory),
      schedule_(kFirstFit, kOrderPeriod, options.turn),
      real_(kColumns),
      imaginary_(kColumns) {
  StepwiseFit<double>::shared(kOutcome);  // So that no tick has to make room.
}

void ComplexOrder::learn(std::span<const Complex> series) {
  std::array<double, kColumns> real{1};
  std::array<double, kColumns> imaginary{1};
  for (std::size_t lag = 0; lag < kOutcome; ++lag) {
    real[lag == 0 ? kOutcome : lag] = series[lag].real();
    imaginary[lag == 0 ? kOutcome : lag] = series[lag].imag();
  }
  real_.add(real);
  imaginary_.add(imaginary);
  if (!schedule_.count_row()) return;
  order_ = std::max(last_significant_lag(real_), last_significant_lag(imaginary_));
  real_.fade(schedule_.fading(memory_));
  imaginary_.fade(schedule_.fading(memory_));
}

}  // namespace nowcastd
