#include "engine/analysis/statistical_tests.hpp"

#include <numeric>

#include "engine/estimation/distribution.hpp"
#include "engine/estimation/stepwise_fit.hpp"

namespace nowcastd {
namespace {

/// Sums the rows: the outcome, 1, the lags, and whatever `extend` appends given the lags.
template <class Extend>
CrossProducts<double> lagged_sums(const Runs& runs, std::size_t order, std::size_t extra, Extend extend) {
  CrossProducts<double> sums(2 + order + extra);
  std::vector<double> row;
  for (const std::vector<double>& run : runs) {
    for (std::size_t t = order; t < run.size(); ++t) {
      row = {run[t], 1};
      for (std::size_t lag = 1; lag <= order; ++lag) row.push_back(run[t - lag]);
      extend(row);
      sums.add(row);
    }
  }
  return sums;
}

StepwiseFit<double> fit_all(const CrossProducts<double>& sums) {
  StepwiseFit<double> fit(sums.columns() - 1);
  fit.start(sums, 0);
  for (std::size_t column = 1; column < sums.columns(); ++column) fit.push(column);
  return fit;
}

/// Whether the last `extra` columns add anything.
std::optional<TestResult> f_test(const CrossProducts<double>& sums, std::size_t extra) {
  if (sums.rows() < kMinTestRows) return std::nullopt;
  const StepwiseFit<double> fit = fit_all(sums);
  const double freedom = sums.rows() - fit.size();
  const double f = (fit.residual(fit.size() - extra) - fit.residual()) / extra / (fit.residual() / freedom);
  return TestResult{f, f_tail(f, extra, freedom)};
}

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);
}

/// The regularised incomplete beta function by its continued fraction, for x below about a / (a + b).
double incomplete_beta(double a, double b, double x) {
  double fraction = 1;
  for (int n = 600; n >= 1; --n) {
    const int m = n / 2;
    const double top = n % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m);
    fraction = 1 + top * x / ((a + n - 1) * (a + n)) / fraction;
  }
  return std::exp(log_gamma(a + b) - log_gamma(a) - log_gamma(b) + a * std::log(x) + b * std::log1p(-x)) /
         (a * fraction);
}

}  // namespace

double f_tail(double f, double numerator_freedom, double denominator_freedom) {
  if (!(f > 0)) return 1;
  const double a = denominator_freedom / 2;
  const double b = numerator_freedom / 2;
  const double x = a / (a + b * f);
  return x < (a + 1) / (a + b + 2) ? incomplete_beta(a, b, x) : 1 - incomplete_beta(b, a, 1 - x);
}

std::optional<TestResult> keenan_test(const Runs& runs, std::size_t order) {
  const CrossProducts<double> linear = lagged_sums(runs, order, 0, [](const std::vector<double>& /*row*/) {});
  std::vector<double> coefficients(order + 1);
  fit_all(linear).solve(coefficients);
  const auto add_squared_fit = [&](std::vector<double>& row) {
    row.push_back(square(std::inner_product(coefficients.begin(), coefficients.end(), row.begin() + 1, 0.0)));
  };
  return f_test(lagged_sums(runs, order, 1, add_squared_fit), 1);
}

std::optional<TestResult> tsay_test(const Runs& runs, std::size_t order) {
  const auto add_products = [&](std::vector<double>& row) {
    for (std::size_t i = 0; i < order; ++i) {
      for (std::size_t j = 0; j <= i; ++j) row.push_back(row[2 + i] * row[2 + j]);
    }
  };
  const std::size_t products = order * (order + 1) / 2;
  return f_test(lagged_sums(runs, order, products, add_products), products);
}

std::optional<double> dickey_fuller(const Runs& runs) {
  const CrossProducts<double> sums =
      lagged_sums(runs, 1, 0, [](std::vector<double>& row) { row[0] -= row[2]; });
  const std::optional<TestResult> result = f_test(sums, 1);
  if (!result) return std::nullopt;
  std::array<double, 2> coefficients{};
  fit_all(sums).solve(coefficients);
  return std::copysign(std::sqrt(result->statistic), coefficients[1]);
}

std::optional<TestResult> periodic_correlation_test(Values series, std::size_t period) {
  constexpr std::size_t kBand = 16;  // The paper's M.
  const std::size_t size = series.size();
  const std::size_t offset = size / period;
  if (size < kMinTestRows || size / 2 < offset + kBand + 1) return std::nullopt;

  std::vector<std::complex<double>> spectrum(size / 2);
  for (std::size_t k = 0; k < spectrum.size(); ++k) {
    for (std::size_t t = 0; t < size; ++t)
      spectrum[k] += series[t] * std::polar(1.0, -2 * std::numbers::pi * (k * t % size) / size);
  }

  // Under the null a band's coherence c is Beta(1, M - 1), so -(M - 1) log(1 - c) is a unit exponential.
  double coherences = 0;
  double evidence = 0;
  double bands = 0;
  for (std::size_t first = 1; first + kBand + offset <= spectrum.size(); first += kBand, ++bands) {
    std::complex<double> shared;
    std::array<double, 2> power{1e-30, 1e-30};
    for (std::size_t k = first; k < first + kBand; ++k) {
      shared += spectrum[k] * std::conj(spectrum[k + offset]);
      power = {power[0] + std::norm(spectrum[k]), power[1] + std::norm(spectrum[k + offset])};
    }
    const double coherence = std::min(std::norm(shared) / (power[0] * power[1]), 1 - 1e-12);
    coherences += coherence;
    evidence -= (kBand - 1) * std::log1p(-coherence);
  }
  // Their sum is gamma distributed, whose cube root is close to normal (Wilson and Hilferty).
  const double z = (std::cbrt(evidence / bands) - 1 + 1 / (9 * bands)) * 3 * std::sqrt(bands);
  return TestResult{coherences / bands, normal_cdf(-z)};
}

}  // namespace nowcastd
