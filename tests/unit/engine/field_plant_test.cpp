// Plants that forecast from their cloud field, under simulated clouds that come from the west.

#include <map>

#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kSide = 6;
constexpr std::size_t kMeters = kSide * kSide;
constexpr Duration kStep = 5s;
constexpr double kPac0 = 100'000;

/// Inverter i and its meter, which is sensor i, on a grid of 80 m that runs from west to east in each row.
SiteOptions metered_plant(double pdc0 = 90'000) {
  SiteOptions site{.id = "mesa", .location = {35.05, -106.54, 1660}};
  for (std::size_t i = 0; i < kMeters; ++i) {
    const std::size_t row = i / kSide;
    const Location place{35.05 + 0.00072 * row, -106.54 + 0.00088 * (i % kSide), 1660};
    const std::string number = std::to_string(i);
    site.sensors.push_back({"meter" + number, Quantity::kPac, kStep, Label::kInstant, place});
    site.inverters.push_back({.id = "inv" + number,
                              .pac0 = kPac0,
                              .meter = "meter" + number,
                              .arrays = {{.pdc0 = pdc0, .surface = {20, 180}}},
                              .location = place});
  }
  site.forecasts = {{.id = "f", .step = kStep, .horizons = {10s, 20s}}};
  return site;
}

struct Verdicts {
  double skill;
  double coverage;
};

/// Of the 20 s forecasts of some inverters, against what their meters would have read.
Verdicts judge(const Scenario& scenario, const SimulatedSite& truth, std::span<const std::size_t> inverters) {
  Scores scores;
  for (const std::size_t i : inverters) {
    for (const Issued& f : scenario.of("inv" + std::to_string(i))) {
      scores.add(f.ahead[1], {.persistence = truth.reading(i, f.time)}, truth.reading(i, f.time + 20s),
                 places_of(std::array{50.0}));
    }
  }
  return {scores.skill_over_persistence(), scores.coverage()};
}

double mean_width(const Scenario& scenario, std::size_t column) {
  double sum = 0;
  for (std::size_t i = column; i < kMeters; i += kSide) {
    for (const Issued& f : scenario.of("inv" + std::to_string(i)))
      sum += f.ahead[1].knots[Distribution::kP90] - f.ahead[1].knots[Distribution::kP10];
  }
  return sum;
}

const Reporting kAfterTenMinutes{.from = morning() + 10min};
constexpr std::array<std::size_t, 4> kDownwind{10, 17, 22, 29};

}  // namespace

TEST_CASE("a plant of meters alone sees its clouds coming, and is the sum of its inverters") {
  Scenario scenario(metered_plant(), Clock::kSorted, kAfterTenMinutes);
  scenario.simulate(morning(), 40min);
  CHECK(scenario.scores(1, "plant").skill_over_persistence() > 0.5);
  CHECK_NEAR(scenario.scores(1, "plant").coverage(), 0.8, 0.1);
  CHECK(scenario.scores(1, "inv").skill_over_persistence() > 0.4);
  CHECK_NEAR(scenario.scores(1, "inv").coverage(), 0.8, 0.05);
  CHECK(mean_width(scenario, 0) > 1.5 * mean_width(scenario, kSide - 1));

  std::map<Time, double> surplus;
  for (const Issued& f : scenario.issued) surplus[f.time] += (f.target == "plant" ? 1 : -1) * f.ahead[1].mean;
  for (const auto& [time, watts] : surplus) REQUIRE(std::abs(watts) < 1);

  const CloudStatus clouds = scenario.engine.status(0).clouds.value();
  CHECK_NEAR(clouds.speed, 10, 1.5);
  CHECK_NEAR(clouds.from, 264, 10);
  CHECK(clouds.probes == kMeters);
}

TEST_CASE("meters that clip, trip or are curtailed do not mislead the others") {
  SiteOptions site = metered_plant(150'000);
  site.sensors.push_back({"limit", Quantity::kPacLimit, kStep, Label::kInstant, site.location});
  site.inverters[14].limit = "limit";
  Scenario sound(site, Clock::kSorted, kAfterTenMinutes);
  sound.simulate(morning(), 40min);
  Scenario faulty(site, Clock::kSorted, kAfterTenMinutes);
  faulty.simulate(morning(), 40min, [](std::size_t sensor, Time time, double value) {
    if (time < morning() + 15min) return value;
    if (sensor == kMeters || sensor == 14) return std::fmin(value, 0.2 * kPac0);
    return sensor == 8 || sensor == 20 || sensor == 27 ? 0 : value;
  });
  const double skill = judge(sound, sound.sky, kDownwind).skill;
  CHECK(skill > 0.5);
  CHECK(judge(faulty, faulty.sky, kDownwind).skill > skill - 0.07);
  CHECK(faulty.engine.status(0).clouds->probes == kMeters - 4);
}

TEST_CASE("DC channels of any scale and pace warn inverters that have no meter") {
  const SiteOptions truth = metered_plant();
  for (const Duration interval : {kStep, 2 * kStep}) {
    SiteOptions site = truth;
    for (SensorOptions& sensor : site.sensors) {
      sensor.quantity = Quantity::kIdc;
      sensor.interval = interval;
    }
    site.sensors[kMeters - 1].quantity = Quantity::kGhi;
    site.sensors[kMeters - 1].interval = kStep;
    site.inverters.clear();
    for (const std::size_t i : kDownwind) site.inverters.emplace_back(truth.inverters[i]).meter.clear();

    Scenario scenario(site, Clock::kSorted, kAfterTenMinutes);
    scenario.simulate(morning(), 40min, [](std::size_t sensor, Time /*time*/, double value) {
      return sensor == kMeters - 1 ? value : value * (1 + sensor % 7);
    });
    const Verdicts verdicts = judge(scenario, SimulatedSite(truth, {}), kDownwind);
    CAPTURE(to_seconds(interval));
    CHECK(verdicts.skill > 0.5);
    CHECK_NEAR(verdicts.coverage, 0.8, 0.13);
    CHECK(scenario.of("meter0").empty());
  }
}

TEST_CASE("a shadow that has entered the plant shows in the ramp risk before it arrives") {
  SiteOptions site = metered_plant();
  site.forecasts[0].horizons = {1min};
  site.forecasts[0].ramp = {.minimum = true, .drop = 0.2};
  Scenario scenario(site);
  scenario.simulate(morning(), 30min);

  // Under a sky that has cleared, one band of 200 m crosses at 10 m/s. It has passed by the horizon.
  const SimulatedSite clear(site, {.cover = -5});
  const Time enters = morning() + 36min;
  scenario.simulate(morning() + 30min, 6min + 15s, [&](std::size_t sensor, Time time, double /*value*/) {
    const double behind_edge = 10 * to_seconds(time - enters) - 80.0 * (sensor % kSide);
    return clear.reading(sensor, time) * (behind_edge >= 0 && behind_edge < 200 ? 0.35 : 1);
  });
  const std::vector<Issued> last = scenario.of("inv17");
  const Issued& before = last[last.size() - 6];
  CHECK(last.back().observed > 0.99 * before.observed);
  CHECK(before.ramps[0].drop_probability < 0.3);
  CHECK(last.back().ramps[0].drop_probability > 0.5);
  CHECK(last.back().ramps[0].minimum.knots[Distribution::kMedian] < 0.65 * before.observed);
  CHECK(scenario.of("plant").back().ramps[0].minimum.knots[Distribution::kMedian] <
        scenario.of("plant").back().observed);
}

TEST_CASE("a point is forecast from the clouds that come its way") {
  SiteOptions site = row_of_sensors(4, 2s, {20s});
  SiteOptions with_truth = site;
  site.points = {{"point", site.sensors[3].location}};
  site.sensors.pop_back();
  Scenario scenario(site, Clock::kSorted, {.from = morning() + 20min});
  scenario.simulate(morning(), 80min);
  const SimulatedSite truth(with_truth, {});
  Scores scores;
  for (const Issued& f : scenario.of("point")) {
    scores.add(f.ahead[0], {.persistence = truth.reading(3, f.time)}, truth.reading(3, f.time + 20s),
               places_of(std::array{50.0}));
  }
  CHECK(scores.skill_over_persistence() > 0.4);
  // It has the width of the sensors upwind, which get less warning than it does.
  CHECK_NEAR(scores.coverage(), 0.85, 0.1);
}

}  // namespace nowcastd
