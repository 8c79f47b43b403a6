#include "engine/estimation/random.hpp"
#include "engine/estimation/rolling_window.hpp"
#include "engine/power/tascikaraoglu.hpp"
#include "engine/validation.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

constexpr Duration kDay = 24h;
constexpr std::size_t kMeter = 1;
constexpr std::size_t kLimit = 2;
const CloudField::Options kSlowClouds{.size = 30'000, .lifetime = 20'000};

Time midnight() { return at("2026-06-15T07:00:00Z"); }

/// One GHI sensor, and a 10 kW inverter with a meter and a limit, every five minutes.
SiteOptions metered_roof() {
  SiteOptions site = row_of_sensors(1, 5min, {5min, 1h});
  site.sensors.push_back({"meter", Quantity::kPac, 5min, Label::kInstant, site.location});
  site.sensors.push_back({"limit", Quantity::kPacLimit, 5min, Label::kInstant, site.location});
  site.inverters = {
      {.id = "inv", .pac0 = 10'000, .meter = "meter", .arrays = {{.pdc0 = 10'000, .surface = {20, 180}}}}};
  return site;
}

/// The mean absolute difference between two runs' forecasts, as a share of their size.
double difference(const std::vector<Issued>& a, const std::vector<Issued>& b, std::size_t horizon) {
  double gap = 0;
  double size = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Distribution& x = a[i].ahead[horizon];
    const Distribution& y = b.at(i).ahead[horizon];
    gap += std::abs(x.mean - y.mean) + std::abs(x.knots[Distribution::kP10] - y.knots[Distribution::kP10]);
    size += x.mean + x.knots[Distribution::kP10];
  }
  return gap / size;
}

InverterStatus inverter_of(const Scenario& scenario) { return scenario.engine.status(0).inverters.at(0); }

}  // namespace

TEST_CASE("tracker angles match pvlib") {
  const Surface surface{.tracker = Tracker{}};
  for (const CsvRow& row : read_csv(source_path("tests/fixtures/power.csv"))) {
    const Sun sun{.apparent = Direction::from_angles(row["apparent_zenith"], row["solar_azimuth"])};
    CHECK_NEAR(surface.tracker->angle(sun.apparent), row["tracker_theta"], 0.01);
    CHECK_NEAR(degrees(std::acos(sun.apparent.dot(Mount(surface).normal(sun)))), row["tracker_aoi"], 0.01);
  }
}

TEST_CASE("the Tascikaraoglu model follows the paper's equations") {
  const TascikaraogluOptions model{.no_load_loss = 900, .linear_loss = 0.01, .quadratic_loss = 2e-8};
  CHECK_NEAR(tascikaraoglu_temp_cell(800, 20, 2), 42.504, 1e-9);
  CHECK_NEAR(tascikaraoglu_dc(817.7, 45, {.pdc0 = 552'000, .gamma_pdc = -0.005}, model), 357'715, 1);
  const double pac = tascikaraoglu_ac(400'000, 500'000, model);
  CHECK_NEAR(pac, 400'000 - (900 + 0.01 * pac + 2e-8 * pac * pac), 1e-6);
  CHECK(tascikaraoglu_ac(800, 500'000, model) == 0);
  CHECK(tascikaraoglu_ac(600'000, 500'000, model) == 500'000);
}

TEST_CASE("a trail equals a search of its window") {
  Random random(1);
  RollingWindow window(20);
  std::vector<double> values;
  for (TickNumber tick = 100; tick < 400; ++tick) {
    window.add(tick, values.emplace_back(random.uniform() + tick / 50.0));
    for (const std::size_t ticks : {1, 7, 20}) {
      if (ticks <= values.size()) {
        REQUIRE(window.lowest(ticks) == std::ranges::min(Values(values).last(ticks)));
      } else {
        REQUIRE_FALSE(known(window.lowest(ticks)));
      }
    }
  }
  CHECK_NEAR(window.sum(2), values[298] + values[299], 1e-9);
}

TEST_CASE("the meter teaches a wrong rating and a morning shadow") {
  Scenario scenario(metered_roof(), Clock::kSorted, {.from = midnight() + 12 * kDay}, kSlowClouds);
  const auto actual = [](std::size_t sensor, Time time, double value) {
    return sensor == kMeter ? value * ((time - midnight()) % kDay < 9h ? 0.3 : 0.5) : value;
  };
  scenario.simulate(midnight(), 13 * kDay, actual);
  CHECK_NEAR(inverter_of(scenario).performance, 0.49, 0.05);
  CHECK_CONTAINS(inverter_of(scenario).reason, "check pdc0");

  const Scenario clear(metered_roof(), Clock::kSorted, {}, {.cover = -5});
  for (const Issued& forecast : scenario.of("inv")) {
    const Time then = forecast.time + 5min;
    const Duration hour = (then - midnight()) % kDay;
    if (hour == 8h || hour == 13h)
      CHECK_NEAR(forecast.clear_sky[0] / actual(kMeter, then, clear.sky.reading(kMeter, then)), 1, 0.15);
  }
}

TEST_CASE("a meter's noise about the AC limit is no miss") {
  SiteOptions site = metered_roof();
  site.inverters[0].pac0 = 6'000;
  Scenario scenario(site, Clock::kSorted, {}, kSlowClouds);
  scenario.simulate(midnight(), 8 * kDay);
  const std::vector<Issued> issued = scenario.of("inv");
  CHECK(std::ranges::count_if(issued, [](const Issued& one) { return one.observed > 6'000; }) > 200);
  CHECK(scenario.scores(0, "inv").coverage() > 0.75);
}

TEST_CASE("curtailment and an outage leave the next day's forecast as it would have been") {
  const Time faulty_day = midnight() + 6 * kDay;
  const auto next_day = [&](const Scenario::Tamper& fault) {
    Scenario scenario(metered_roof(), Clock::kSorted, {.from = faulty_day + kDay}, kSlowClouds);
    scenario.simulate(midnight(), 8 * kDay, [&](std::size_t sensor, Time time, double value) {
      return fault(sensor, time, sensor == kLimit ? 10'000 : value * (sensor == kMeter ? 0.9 : 1));
    });
    return scenario.of("inv");
  };
  const std::vector<Issued> sound =
      next_day([](std::size_t /*sensor*/, Time /*time*/, double value) { return value; });
  const std::vector<Issued> curtailed = next_day([&](std::size_t sensor, Time time, double value) {
    return sensor != 0 && time >= faulty_day + 11h && time < faulty_day + 13h ? std::min(value, 1'500.0)
                                                                              : value;
  });
  const std::vector<Issued> tripped = next_day([&](std::size_t sensor, Time time, double value) {
    return sensor == kMeter && time >= faulty_day && time < faulty_day + kDay ? 0 : value;
  });
  for (const std::size_t horizon : {0, 1}) {
    CHECK(difference(sound, curtailed, horizon) < 0.02);
    CHECK(difference(sound, tripped, horizon) < 0.02);
  }
}

TEST_CASE(
    "a curtailed inverter is forecast as available, and a tripped one as out, with or without a "
    "pyranometer") {
  for (const bool pyranometer : {true, false}) {
    SiteOptions site = metered_roof();
    if (!pyranometer) site.sensors[0].quantity = Quantity::kTempAir;
    Scenario scenario(site, Clock::kSorted, {}, {.cover = -5});
    scenario.simulate(midnight(), kDay + 11h);
    scenario.simulate(midnight() + kDay + 11h, 30min, [](std::size_t sensor, Time /*time*/, double value) {
      return sensor == 0 ? value : 2'000;
    });
    CHECK(inverter_of(scenario).state == InverterState::kCurtailed);
    CHECK(scenario.of("inv").back().observed == 2'000);
    CHECK(scenario.of("inv").back().ahead[0].mean > 7'000);

    scenario.simulate(midnight() + kDay + 690min, 30min, [](std::size_t sensor, Time /*time*/, double value) {
      return std::array{value, 0.0, 10'000.0}.at(sensor);
    });
    CHECK(inverter_of(scenario).state == InverterState::kTripped);
    for (const char* target : {"inv", "plant"}) {
      const std::vector<Distribution> ahead = scenario.of(target).back().ahead;
      CHECK(ahead[0].knots[Distribution::kP90] == 0);
      CHECK(ahead[1].mean > ahead[0].mean);
    }
    scenario.simulate(midnight() + kDay + 12h, 10min);
    CHECK(scenario.of("inv").back().ahead[0].mean > 7'000);
  }
}

TEST_CASE("an inverter takes its light from the sensors near it, in its plane, and smoothed by its size") {
  SiteOptions site = row_of_sensors(5, 1s, {1s});
  site.sensors[4].quantity = Quantity::kPoaGlobal;
  site.sensors[4].surface = {.tracker = Tracker{}};
  const auto inverter = [&](const char* id, std::size_t sensor, double area, const Surface& surface) {
    return InverterOptions{.id = id,
                           .pac0 = 1e4,
                           .arrays = {{.pdc0 = 8e3, .surface = surface}},
                           .location = site.sensors[sensor].location,
                           .area = area};
  };
  site.inverters = {inverter("west", 0, 1, {}), inverter("wide", 0, 1e6, {}),
                    inverter("east", 4, 1, site.sensors[4].surface)};
  Scenario scenario(site);
  scenario.simulate(morning(), 20min);

  const auto follows = [&](const char* target, const char* sensor) {
    const std::vector<Issued> light = scenario.of(sensor);
    const std::vector<Issued> power = scenario.of(target);
    double error = 0;
    for (std::size_t i = 0; i < power.size(); ++i)
      error += std::abs(power[i].observed / light[i].observed / 7.3 - 1);
    return error / power.size() < 0.07;
  };
  const auto steepest = [&](const char* target) {
    const std::vector<Issued> power = scenario.of(target);
    double step = 0;
    for (std::size_t i = 1; i < power.size(); ++i)
      step = std::max(step, std::abs(power[i].observed - power[i - 1].observed));
    return step;
  };
  CHECK(follows("west", "s0"));
  CHECK(follows("east", "s4"));
  CHECK_FALSE(follows("west", "s3"));
  CHECK(steepest("wide") < 0.2 * steepest("west"));
}

TEST_CASE("the plant has its own narrower quantiles, keeps its export limit, and its ramp risk holds") {
  SiteOptions site = row_of_sensors(3, 5s, {30s, 2min});
  site.forecasts[0].ramp = {.minimum = true, .drop = 0.2, .energy = true};
  site.export_limit = 26'000;
  for (std::size_t i = 0; i < 3; ++i) {
    site.sensors[i].location.latitude += 0.02 * i;
    site.inverters.push_back({.id = "inv" + std::to_string(i),
                              .pac0 = 1e4,
                              .arrays = {{.pdc0 = 1e4}},
                              .location = site.sensors[i].location});
  }
  Scenario scenario(site, Clock::kSorted, {.from = morning() + 2h});
  scenario.simulate(morning() - 1h, 8h);

  double plant_width = 0;
  double added_widths = 0;
  for (const Issued& forecast : scenario.issued) {
    const double width =
        forecast.ahead[1].knots[Distribution::kP90] - forecast.ahead[1].knots[Distribution::kP10];
    if (forecast.target.starts_with("inv")) added_widths += width;
    if (forecast.target != "plant") continue;
    plant_width += width;
    REQUIRE(forecast.ahead[0].knots.back() <= 26'000);
  }
  CHECK(plant_width < 0.8 * added_widths);
  CHECK_NEAR(scenario.scores(1, "plant").coverage(), 0.8, 0.06);

  const std::vector<SeriesScores> scores = scenario.engine.scores();
  const RampScores& ramp = scores.back().ramps.at(1);
  CHECK_NEAR(ramp.p10_broken(), 0.1, 0.04);
  CHECK_NEAR(ramp.drop_forecast(), ramp.drop_observed(), 0.06);
  CHECK(ramp.brier() < 0.9 * ramp.drop_observed() * (1 - ramp.drop_observed()));
  CHECK(std::abs(ramp.energy_bias()) < 20);  // Of about 600 Wh.
  CHECK(ramp.energy_mae() < 100);
}

TEST_CASE("an impossible plant is refused, and an unlikely one is doubted") {
  const auto refusal = [](auto change) {
    EngineOptions options{{metered_roof()}};
    change(options.sites[0].inverters[0]);
    return message_of<OptionError>([&] {
      validate(options);
      throw OptionError("doubt", warnings(options).empty() ? "none" : warnings(options)[0]);
    });
  };
  CHECK(refusal([](InverterOptions& /*inverter*/) {}) == "doubt: none");
  CHECK_CONTAINS(refusal([](InverterOptions& inverter) { inverter.pac0 = 10; }), "give both in W, not kW");
  CHECK_CONTAINS(refusal([](InverterOptions& inverter) { inverter.pac0 = inverter.arrays[0].pdc0 = 10; }),
                 "if you meant kW");
  CHECK_CONTAINS(refusal([](InverterOptions& inverter) { inverter.arrays[0].gamma_pdc = -0.4; }),
                 "-0.4 %/°C is -0.004");
  CHECK_CONTAINS(refusal([](InverterOptions& inverter) { inverter.arrays[0].surface.azimuth = 0; }),
                 "faces the pole");
  CHECK_CONTAINS(refusal([](InverterOptions& inverter) { inverter.meter = "s0"; }),
                 "inverters[0].meter: \"s0\" is not a sensor");
}

TEST_CASE("a lone inverter's forecast is its plant's, unless an export limit lies below it") {
  SiteOptions site = metered_roof();
  for (const bool is_capped : {false, true}) {
    if (is_capped) site.export_limit = 4000;
    Scenario run(site, Clock::kSorted, {}, kSlowClouds);
    run.simulate(midnight(), kDay);
    REQUIRE(run.of("plant").size() == run.of("inv").size());
    CHECK((difference(run.of("plant"), run.of("inv"), 1) > 0) == is_capped);
  }
}

}  // namespace nowcastd
