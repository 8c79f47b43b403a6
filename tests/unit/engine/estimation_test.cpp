#include "engine/estimation/backlog.hpp"
#include "engine/estimation/distribution.hpp"
#include "engine/estimation/histogram.hpp"
#include "engine/estimation/random.hpp"
#include "engine/estimation/recursive_least_squares.hpp"
#include "engine/estimation/stepwise_fit.hpp"
#include "tests/support/batch.hpp"
#include "tests/support/checks.hpp"

namespace nowcastd {

TEST_CASE("recursive least squares without forgetting equals the batch ridge solution") {
  Random random(1);
  RecursiveLeastSquares filter(3, {.memory = kInfinity, .ridge = 2, .refit_period = 1});
  Rows x;
  std::vector<double> y;
  for (int i = 0; i < 300; ++i) {
    x.push_back({1, random.normal(), random.uniform()});
    y.push_back(0.5 - 2 * x.back()[1] + random.normal());
    filter.learn(x.back(), y.back(), 1);
    filter.learn(x.back(), kMissing, 1);
    filter.learn(std::array{1.0, kInfinity, 0.0}, 1, 1);
  }
  const std::vector<double> expected = batch_least_squares(x, y, 2);
  for (std::size_t i = 0; i < 3; ++i) CHECK_NEAR(filter.coefficients()[i], expected[i], 1e-10);
}

TEST_CASE("recursive least squares survives days of constant input, then follows a change") {
  RecursiveLeastSquares filter(2, {.memory = 100, .ridge = 0.01});
  for (int i = 0; i < 200'000; ++i) filter.learn(std::array{1.0, 1.0}, 1, 1);
  CHECK_NEAR(filter.predict(std::array{1.0, 1.0}), 1, 1e-3);

  Random random(2);
  for (int i = 0; i < 2'000; ++i) {
    const double x = random.normal();
    filter.learn(std::array{1.0, x}, 3 * x, 1);
  }
  CHECK_NEAR(filter.coefficients()[1], 3, 1e-3);
}

TEST_CASE("a stepwise fit gives a repeated predictor no weight") {
  CrossProducts<double> sums(3);
  for (const double x : {1.0, 2.0, 4.0}) sums.add(std::array{x, x, 2 * x + 0.1});
  StepwiseFit<double> fit(2);
  fit.start(sums, 2);
  fit.push(0);
  fit.push(1);
  std::array<double, 2> coefficients{};
  fit.solve(coefficients);
  CHECK_NEAR(coefficients[0], 2 + 0.7 / 21, 1e-12);
  CHECK(coefficients[1] == 0);
}

TEST_CASE("a histogram finds the quantiles of a normal sample") {
  Random random(3);
  Histogram histogram(1e6);
  for (int i = 0; i < 100'000; ++i) histogram.add(random.normal());
  const Distribution normal = Distribution::normal(0, 1);
  for (std::size_t i = 0; i < Distribution::kSize; ++i) {
    CHECK_NEAR(histogram.quantile(Distribution::kLevels[i]), normal.knots[i], 0.04);
    CHECK_NEAR(normal_quantile(Distribution::kLevels[i]), normal.knots[i], 1e-6);
  }
}

TEST_CASE("quantiles between the knots never cross") {
  Random random(4);
  for (int trial = 0; trial < 50; ++trial) {
    std::array<double, 9> sample{};
    for (double& value : sample) value = std::round(3 * random.normal()) / 7;
    const Distribution distribution = Distribution::of_sample(sample);
    for (int percent = 1; percent < 99; ++percent) {
      REQUIRE(distribution.quantile(percent / 100.0) <= distribution.quantile((percent + 1) / 100.0));
    }
  }
}

TEST_CASE("a backlog returns each kept entry exactly one horizon later") {
  for (const TickNumber horizon : {1, 7, 32, 33, 300}) {
    Backlog<TickNumber> backlog(horizon, Thinning::to(32, horizon, 5));
    int returned = 0;
    for (TickNumber now = -500; now < 1'000; ++now) {
      if (const TickNumber* issued = backlog.due(now)) {
        REQUIRE(*issued == now - horizon);
        ++returned;
      }
      if (TickNumber* entry = backlog.issue(now)) *entry = now;
    }
    CHECK(returned >= (1'500 - horizon) / backlog.stride());
    CHECK(backlog.due(50'000) == nullptr);
  }
}

}  // namespace nowcastd
