#include "engine/ensemble/quantile_network.hpp"
#include "engine/estimation/multi_memory_regression.hpp"
#include "tests/support/batch.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

double width(const Distribution& forecast) {
  return forecast.knots[Distribution::kP90] - forecast.knots[Distribution::kP10];
}

double mean_width(const std::vector<Issued>& forecasts, Time from, Time to) {
  RunningMean mean(kInfinity);
  for (const Issued& f : forecasts) {
    if (f.time > from && f.time <= to) mean.add(width(f.ahead[0]) / f.clear_sky[0]);
  }
  return mean.value();
}

/// Sensors on a square grid, 150 m apart.
SiteOptions grid_of_sensors(std::size_t side, std::vector<Duration> horizons) {
  SiteOptions site = row_of_sensors(side * side, 2s, std::move(horizons));
  for (std::size_t i = 0; i < site.sensors.size(); ++i) {
    const std::size_t row = i / side;
    site.sensors[i].location = {35.05 + 0.00135 * row, -106.54 + 0.00165 * (i % side), 1660};
  }
  return site;
}

}  // namespace

TEST_CASE("each memory of a multi-memory regression equals its batch solution, and a short one adapts") {
  MultiMemoryRegression regression(2, 2,
                                   {.memories = {50, kInfinity, kInfinity}, .ridge = 0.5, .refit_period = 1});
  Random random(1);
  Rows x;
  std::vector<double> y;
  for (int i = 0; i < 1'000; ++i) {
    x.push_back({random.normal(), random.normal()});
    y.push_back((i < 600 ? 1 : 3) * x.back()[0] + 0.1 * random.normal());
    regression.learn(x.back(), std::array{y.back(), -y.back()}, 1);
    if (regression.awaits_refit()) regression.refit();
  }
  for (int i = 0; i < 3; ++i) regression.refit();  // Each gets its turn.
  const std::array first{1.0, 0.0};
  CHECK_NEAR(regression.predict(first)[2][1], static_cast<float>(-batch_least_squares(x, y, 0.5)[0]), 1e-10);
  CHECK_NEAR(regression.predict(first)[0][0], 3, 0.1);
}

TEST_CASE("the quantile network learns a skewed distribution whose width depends on an input") {
  QuantileNetwork network({.inputs = 2, .capacity = 2'000, .memory = 20'000, .replays = 3});
  Random random(2);
  const auto situation = [](bool rough) {
    return QuantileNetwork::Case{{rough ? 1.0F : -1.0F, 0}, 0.9F, 0.85F};
  };
  for (int i = 0; i < 20'000; ++i) {
    const bool rough = i % 2 == 0;
    network.learn(situation(rough), 0.9 + (rough ? 0.1 : 0.02) * std::log(random.uniform()), 1);
  }
  for (const bool rough : {false, true}) {
    const double scale = rough ? 0.1 : 0.02;
    for (const std::size_t i : {Distribution::kP10, Distribution::kMedian, Distribution::kP90}) {
      CHECK_NEAR(network.predict(situation(rough)).knots[i], 0.9 + scale * std::log(Distribution::kLevels[i]),
                 0.25 * scale);
    }
  }
}

TEST_CASE("the first forecast is persistence with some width, and is marked") {
  Scenario scenario(row_of_sensors(1, 1s, {1s, 5min}));
  scenario.add(0, morning(), 500);
  const Issued& first = scenario.issued.at(0);
  CHECK(first.status == ForecastStatus::kWarmingUp);
  CHECK_NEAR(first.ahead[0].mean, 500, 2);
  CHECK(width(first.ahead[0]) > 10);
  CHECK(width(first.ahead[1]) > 10 * width(first.ahead[0]));
}

TEST_CASE("a large network learns within its first half hour") {
  Scenario scenario(grid_of_sensors(7, {30s}), Clock::kSorted, {.from = morning() + 15min, .every = 6s});
  scenario.simulate(morning(), 30min);
  CHECK(scenario.scores(0).skill_over_persistence() > 0.4);
  CHECK_NEAR(scenario.scores(0).coverage(), 0.8, 0.1);
}

TEST_CASE("a dead sensor goes on from its neighbours with wider intervals, and no input widens further") {
  Scenario scenario(row_of_sensors(4, 5s, {5s}));
  const Time died = morning() + 3h;
  scenario.simulate(morning(), 5h, [&](std::size_t sensor, Time time, double value) {
    return time > died + 1h || (time > died && sensor == 2) ? kMissing : value;
  });
  const std::vector<Issued> forecasts = scenario.of("s2");
  const double alive = mean_width(forecasts, died - 1h, died);
  const double dead = mean_width(forecasts, died, died + 1h);
  CHECK(dead > 1.2 * alive);
  CHECK(mean_width(forecasts, died + 90min, died + 2h) > 1.5 * dead);

  Scores scores;
  for (const Issued& f : forecasts) {
    if (f.status != ForecastStatus::kDegraded) continue;
    scores.add(f.ahead[0], {.persistence = 0.7 * f.clear_sky[0]}, scenario.sky.reading(2, f.time + 5s),
               places_of(std::array{50.0}));
  }
  CHECK(scores.count() > 700);
  CHECK(scores.skill_over_persistence() > 0.5);  // Here, over a constant index.
  CHECK(scores.coverage() > 0.7);
}

TEST_CASE("every kind of irradiance is forecast with skill and honest intervals") {
  SiteOptions site = row_of_sensors(1, 5s, {15s});
  for (const Quantity quantity : {Quantity::kDni, Quantity::kDhi, Quantity::kPoaGlobal}) {
    site.sensors.push_back({std::string(info(quantity).name),
                            quantity,
                            5s,
                            Label::kInstant,
                            site.sensors[0].location,
                            {35, 120}});
    site.sensors.back().location.longitude += 0.002;
  }
  Scenario scenario(site, Clock::kSorted, {.from = morning() + 2h});
  scenario.simulate(morning(), 7h);
  for (const char* target : {"dni", "dhi", "poa_global"}) {
    INFO(target);
    CHECK(scenario.scores(0, target).skill_over_persistence() > 0.1);
    CHECK_NEAR(scenario.scores(0, target).coverage(), 0.8, 0.06);
  }
}

TEST_CASE("a recalibrated sensor washes out of what was learned") {
  const SiteOptions site = row_of_sensors(1, 1h, {3h});
  const Duration day = 24h;
  const Time changed = morning() + 60 * day;
  const auto run = [&](double earlier_gain) {
    Scenario scenario(site, Clock::kSorted, {.from = changed + 90 * day},
                      {.size = 200'000, .lifetime = 50'000});
    scenario.simulate(morning(), 210 * day, [&](std::size_t /*sensor*/, Time time, double value) {
      return value * (time < changed ? earlier_gain : 0.7);
    });
    return scenario.scores(0);
  };
  const Scores recalibrated = run(1);
  const Scores steady = run(0.7);
  CHECK_NEAR(recalibrated.rmse() / steady.rmse(), 1, 0.02);
  CHECK_NEAR(recalibrated.pinball() / steady.pinball(), 1, 0.04);
  CHECK_NEAR(recalibrated.coverage(), 0.8, 0.06);
}

}  // namespace nowcastd
