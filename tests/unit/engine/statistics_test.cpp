#include "engine/analysis/setar_fit.hpp"
#include "tests/support/checks.hpp"

namespace nowcastd {
namespace {

/// The share of 300 simulated series for which `rejects` holds. `next` takes the last value, the time and a
/// shock.
template <class Next, class Rejects>
double rejection_rate(std::size_t length, Next next, Rejects rejects) {
  Random random(1);
  int count = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<double> series{0};
    while (series.size() < length) series.push_back(next(series.back(), series.size(), random.normal()));
    count += rejects(series) ? 1 : 0;
  }
  return count / 300.0;
}

double linear(double last, std::size_t /*t*/, double shock) { return 0.2 + 0.6 * last + shock; }

}  // namespace

TEST_CASE("the F distribution matches its tables") {
  CHECK_NEAR(f_tail(4.965, 1, 10), 0.05, 1e-4);
  CHECK_NEAR(f_tail(2.191, 6, 100), 0.05, 1e-4);
  CHECK_NEAR(f_tail(3.8415, 1, 1e6), 0.05, 1e-4);
  CHECK_NEAR(f_tail(0.25, 2, 2), 0.8, 1e-9);
}

TEST_CASE("Keenan's and Tsay's tests hold their size, and detect a threshold") {
  const auto threshold = [](double last, std::size_t /*t*/, double shock) {
    return (last > 0 ? 0.8 : -0.2) * last + shock;
  };
  for (const auto test : {keenan_test, tsay_test}) {
    const auto rejects = [&](const std::vector<double>& series) { return test({series}, 2)->p_value < 0.05; };
    CHECK_NEAR(rejection_rate(400, linear, rejects), 0.05, 0.03);
    CHECK(rejection_rate(800, threshold, rejects) > 0.8);
    CHECK_FALSE(test({std::vector<double>(50)}, 2));
  }
}

TEST_CASE("the Dickey-Fuller test holds its size on a random walk, and detects a stationary series") {
  const auto rejects = [](const std::vector<double>& series) {
    return *dickey_fuller({series}) < kDickeyFullerCritical;
  };
  CHECK_NEAR(rejection_rate(
                 400, [](double last, std::size_t /*t*/, double shock) { return last + shock; }, rejects),
             0.05, 0.03);
  CHECK(rejection_rate(400, linear, rejects) > 0.99);
}

TEST_CASE("the coherence test holds its size on a stationary series, and detects a periodic one") {
  const auto periodic = [](double last, std::size_t t, double shock) {
    return 0.5 * last + (t % 10 < 5 ? 1.8 : 0.6) * shock;
  };
  const auto rejects = [](const std::vector<double>& series) {
    return periodic_correlation_test(series, 10)->p_value < 0.05;
  };
  CHECK_NEAR(rejection_rate(200, linear, rejects), 0.05, 0.035);
  CHECK(rejection_rate(200, periodic, rejects) > 0.8);
}

TEST_CASE("days drawn from the paper's SETAR have its one-step error, and give back its coefficients") {
  const SetarFit paper = SetarFit::guadeloupe();
  Random random(2);
  Runs days(100);
  for (std::vector<double>& day : days) day = paper.draw_day(3'000, random);
  const SetarFit fit = SetarFit::of(days).value();
  CHECK_NEAR(fit.equation.regimes[0].slopes[0], 1.538, 0.03);
  CHECK_NEAR(fit.day_spread, paper.day_spread, 0.1);

  RunningMean squared(kInfinity);
  for (const std::vector<double>& day : days) {
    for (auto newest = day.rbegin(); newest + 7 < day.rend(); ++newest) {
      const std::vector<double> lags(newest + 1, newest + 7);
      squared.add(square(*newest - paper.equation.regimes[paper.equation.regime_of(lags)].next(lags)));
    }
  }
  CHECK_NEAR(squared.value(), 0.00037, 0.0001);
}

}  // namespace nowcastd
