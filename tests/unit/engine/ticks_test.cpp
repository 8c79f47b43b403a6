#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {

TEST_CASE("a tick is the mean of its samples, and closes with the last one") {
  SiteOptions site = row_of_sensors(2, 1s, {4s});
  site.forecasts[0].step = 4s;
  Scenario scenario(site);
  for (int second = 1; second <= 4; ++second) {
    scenario.add(0, morning() + second * 1s, 100 * second);
    CHECK(scenario.issued.empty());
    scenario.add(1, morning() + second * 1s, 500);
  }
  REQUIRE(scenario.issued.size() == 2);
  CHECK(scenario.issued[0].time == morning() + 4s);
  CHECK(scenario.issued[0].observed == 250);
  CHECK(scenario.issued[0].status == ForecastStatus::kWarmingUp);
}

TEST_CASE("a silent sensor is awaited for the grace, then not at all, then again once it is back") {
  Scenario scenario(row_of_sensors(2, 1s, {1s}), Clock::kWall);
  const auto newest = [&] { return scenario.issued.back().time - morning(); };
  const auto without_s1 = [](std::size_t sensor, Time /*time*/, double value) {
    return sensor == 1 ? kMissing : value;
  };
  scenario.simulate(morning(), 5s);
  scenario.simulate(morning() + 5s, 3s, without_s1);
  CHECK(newest() == 5s);
  scenario.engine.advance(morning() + 8001ms);
  CHECK(newest() == 6s);

  scenario.simulate(morning() + 8s, 6s, without_s1);
  CHECK(newest() == 14s);
  CHECK(scenario.of("s1").back().status == ForecastStatus::kDegraded);
  CHECK(scenario.sensor(1).state == SensorState::kSilent);

  scenario.simulate(morning() + 14s, 2s);
  CHECK(scenario.of("s1").back().observed == scenario.sky.reading(1, morning() + 16s));
}

TEST_CASE("a late sample is counted, rewrites nothing, and still serves a slower forecast") {
  SiteOptions site = row_of_sensors(1, 1s, {1s});
  site.forecasts.push_back({.id = "slow", .step = 10s, .horizons = {10s}});
  Scenario scenario(site, Clock::kWall);
  scenario.engine.advance(morning() + 1s);
  scenario.engine.advance(morning() + 5s);
  const std::size_t issued = scenario.issued.size();
  CHECK(scenario.add(0, morning() + 1s, 600) == Verdict::kLate);
  CHECK(scenario.issued.size() == issued);
  CHECK(scenario.sensor(0).state == SensorState::kLate);

  scenario.engine.advance(morning() + 10s);
  scenario.add(0, morning() + 10s, 400);
  CHECK(scenario.issued.back().forecast == "slow");
  CHECK(scenario.issued.back().observed == 500);
}

TEST_CASE("a slower sensor is neither waited for by a fast forecast nor one of its targets") {
  SiteOptions site = row_of_sensors(2, 1s, {1s});
  site.sensors[1].interval = 15min;
  site.sensors[1].label = Label::kEnd;
  site.forecasts.push_back({.id = "slow", .step = 15min, .horizons = {15min}});
  Scenario scenario(site);
  scenario.simulate(morning(), 30min);
  CHECK(scenario.of("s0").size() == 1800 + 2);
  REQUIRE(scenario.of("s1").size() == 2);
  CHECK(scenario.of("s1")[1].observed == scenario.sky.reading(1, morning() + 30min));
}

TEST_CASE("under a clear sky the index is 1 from morning to evening, whatever the label") {
  for (const Label label : {Label::kInstant, Label::kEnd}) {
    SiteOptions site = row_of_sensors(1, 15min, {1h});
    site.sensors[0].label = label;
    site.forecasts[0].step = 1h;
    Scenario scenario(site, Clock::kSorted, {.models = {"persistence"}}, {.cover = -5});
    scenario.simulate(at("2026-06-15T13:00:00Z"), 13h);
    REQUIRE(scenario.issued.size() == 13);
    for (std::size_t i = 1; i < 13; ++i)
      CHECK_NEAR(scenario.issued[i].observed / scenario.issued[i - 1].clear_sky[0], 1, 0.01);
  }
}

TEST_CASE("forecasts go on through the night as zeros, and dawn is forecast from the dark") {
  Scenario scenario(row_of_sensors(1, 15min, {15min, 6h}));
  scenario.simulate(morning(), 16h);
  REQUIRE(scenario.issued.size() == 64);
  CHECK(scenario.issued.back().ahead[0].knots.back() == 0);
  CHECK(scenario.issued.back().ahead[1].mean > 50);
}

TEST_CASE("with no input the wall clock keeps issuing stale forecasts, and a jump brings no burst") {
  Scenario scenario(row_of_sensors(1, 1s, {1s}), Clock::kWall);
  scenario.simulate(morning(), 10s);
  scenario.simulate(morning() + 10s, 20s, [](auto... /*ignored*/) { return kMissing; });
  CHECK(scenario.issued.size() == 27);
  CHECK(scenario.issued.back().status == ForecastStatus::kStale);
  CHECK_FALSE(known(scenario.issued.back().observed));

  scenario.simulate(morning() + 2h, 10s);
  CHECK(scenario.issued.size() <= 27 + 10 + 3);
  CHECK(scenario.issued.back().time == morning() + 2h + 10s);
}

TEST_CASE("on the data clock, one stamp far ahead moves nothing, and a confirmed jump loses nothing") {
  const SiteOptions site = row_of_sensors(2, 1s, {1s});
  Scenario sorted(site);
  Scenario live(site, Clock::kData);
  for (Scenario* scenario : {&sorted, &live}) scenario->simulate(morning(), 20s);
  CHECK(live.add(0, morning() + 24h * 3653, 700) == Verdict::kHeld);
  for (Scenario* scenario : {&sorted, &live}) {
    scenario->simulate(morning() + 20s, 20s);
    scenario->simulate(morning() + 3h, 20s);
  }
  CHECK(same_forecasts(sorted.issued, live.issued));
  CHECK(live.sensor(0).count(Verdict::kAhead) == 1);
}

TEST_CASE("a rejected sample changes counters and nothing else") {
  const SiteOptions site = row_of_sensors(1, 1s, {1s, 5s});
  Scenario clean(site, Clock::kWall);
  Scenario dirty(site, Clock::kWall);
  clean.simulate(morning(), 2min);
  dirty.simulate(morning(), 2min, [&](std::size_t /*sensor*/, Time time, double value) {
    for (const double bad : {-9999.0, 65533.0, 1900.0, kInfinity, kMissing}) dirty.add(0, time, bad);
    dirty.add(0, time + 1h, 500);
    dirty.add(0, time, value);
    return value + 1;
  });
  CHECK(same_forecasts(clean.issued, dirty.issued));
  CHECK(dirty.sensor(0).count(Verdict::kOutOfRange) == 2 * 120);
  CHECK(dirty.sensor(0).count(Verdict::kNoValue) == 3 * 120);
  CHECK(dirty.sensor(0).count(Verdict::kAhead) == 120);
  CHECK(dirty.sensor(0).count(Verdict::kDuplicate) == 120);
}

TEST_CASE("the range check passes cloud edges and night offsets, and stops daylight at night") {
  Scenario scenario(row_of_sensors(1, 1s, {1s}));
  CHECK(scenario.add(0, at("2026-06-15T19:00:00Z"), 1620) == Verdict::kAccepted);
  CHECK(scenario.add(0, at("2026-06-16T07:00:00Z"), -7.7) == Verdict::kAccepted);
  CHECK(scenario.add(0, at("2026-06-16T07:00:01Z"), 300) == Verdict::kOutOfRange);
}

}  // namespace nowcastd
