#pragma once

#include <optional>

#include "engine/numeric.hpp"

namespace nowcastd {

/// Stretches of one series, oldest value first. No lag spans two of them.
using Runs = std::vector<std::vector<double>>;

struct TestResult {
  double statistic = 0;
  double p_value = 1;
};

/// The tests return nothing with fewer usable values than this.
inline constexpr std::size_t kMinTestRows = 100;

/// F tests of a linear autoregression against one with the square of its fit (Keenan 1985), or with every
/// product of two lags (Tsay 1986).
std::optional<TestResult> keenan_test(const Runs& runs, std::size_t order);
std::optional<TestResult> tsay_test(const Runs& runs, std::size_t order);

/// The Dickey-Fuller t statistic, with a constant. The null is a unit root, which is rejected at 5 % below
/// `kDickeyFullerCritical`.
std::optional<double> dickey_fuller(const Runs& runs);
inline constexpr double kDickeyFullerCritical = -2.86;

/// Tests a stationary series against one whose covariance repeats with this `period`, by the mean squared
/// coherence of frequencies one cycle per period apart (Hurd and Gerr 1991). Needs whole periods.
std::optional<TestResult> periodic_correlation_test(Values series, std::size_t period);

/// The probability that an F variable exceeds `f`.
double f_tail(double f, double numerator_freedom, double denominator_freedom);

}  // namespace nowcastd
