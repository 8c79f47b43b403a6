#include "tests/support/outside.hpp"

#include "engine/outside/outside_series.hpp"
#include "tests/support/checks.hpp"

namespace nowcastd {
namespace {

using Site = FrontalSite;

struct Fronts : Scenario {
  explicit Fronts(int scored_from_day = 0)
      : Scenario(Site::options(), Clock::kSorted, {.from = Site::start() + scored_from_day * 24h},
                 Site::kFronts) {}

  OutsideStatus source() const { return engine.status(0).outside_forecasts.at(0); }
};

SimulatedSite another_sky() {
  CloudField::Options fronts = Site::kFronts;
  fronts.seed = 2;
  return {Site::options(), fronts};
}

}  // namespace

TEST_CASE("an outside series gives what was known at the time, and the mean over any stretch") {
  OutsideSeries series(1h);
  series.put(morning(), 800, {morning() - 5h, 100});
  series.put(morning() + 1h, 900, {morning() - 5h, 300});
  series.put(morning() + 1h, 900, {morning() - 2h, 500});
  CHECK(!known(series.over(morning(), 1min, morning() - 6h).value));
  CHECK_NEAR(series.over(morning() + 15min, 1min, morning() - 3h).value, 150, 1e-9);
  CHECK_NEAR(series.over(morning() + 15min, 1min, morning() - 2h).value, 200, 1e-9);
  CHECK_NEAR(series.over(morning() + 30min, 2h, morning()).reference, 850, 1e-9);
  CHECK(!known(series.over(morning() + 3h, 1min, morning()).value));
}

TEST_CASE("a weather model helps from its first day, and more as its bias is learned") {
  for (const auto& [from, days, most] : {std::tuple(0, 2, 0.9), {6, 12, 0.7}}) {
    Fronts with(from);
    Fronts without(from);
    Site::play(with, 0, days, &with.sky);
    Site::play(without, 0, days, nullptr);
    for (const char* target : {"s0", "inv"}) {
      CAPTURE(target);
      CHECK(with.scores(1, target).rmse() < most * without.scores(1, target).rmse());
      CHECK(with.scores(1, target).pinball() < most * without.scores(1, target).pinball());
    }
    CHECK(with.source().state == OutsideState::kOk);
    CHECK(without.source().state == OutsideState::kWaiting);
    if (from == 0) continue;
    CHECK(with.source().correlation > 0.8);
    CHECK(with.source().bias < -0.05);
    const OutsideScores::Sums alone = with.engine.scores().at(0).outside.at(0).by_horizon.at(1);
    CHECK(alone.bias() < 0);
    CHECK(alone.blend_rmse() < alone.rmse());
  }
}

TEST_CASE("a forecast for another place is named as wrong, and then costs little") {
  Fronts misled(8);
  Fronts without(8);
  const SimulatedSite elsewhere = another_sky();
  Site::play(misled, 0, 16, &elsewhere);
  Site::play(without, 0, 16, nullptr);
  CHECK(misled.source().state == OutsideState::kWrong);
  CHECK(misled.scores(1, "s0").pinball() < 1.05 * without.scores(1, "s0").pinball());
}

TEST_CASE("a source that stops is stale, and forecasts go on without it") {
  Fronts stopped(8);
  Fronts without(8);
  Site::play(stopped, 0, 5, &stopped.sky);
  Site::play(stopped, 5, 8, nullptr);
  Site::play(without, 0, 13, nullptr);
  CHECK(stopped.source().state == OutsideState::kStale);
  CHECK(stopped.scores(1, "s0").pinball() < 1.05 * without.scores(1, "s0").pinball());
}

TEST_CASE("nothing that is issued before a run was received depends on it") {
  Fronts early;
  Fronts without;
  early.engine.add_outside(Site::run_of(early.sky, Site::start() + 10h + 1ms));
  for (Fronts* one : {&early, &without}) one->simulate(Site::start(), 10h);
  CHECK(same_forecasts(early.issued, without.issued));
  for (Fronts* one : {&early, &without}) one->simulate(Site::start() + 10h, Site::kStep);
  CHECK(!same_forecasts(early.issued, without.issued));
}

TEST_CASE("a bad run is named and counted, and leaves the last good one standing") {
  Fronts fed;
  Fronts clean;
  for (Fronts* one : {&fed, &clean}) one->engine.add_outside(Site::run_of(one->sky, Site::start()));
  const auto spoiled = [&](auto spoil) {
    OutsideRun run = Site::run_of(fed.sky, Site::start() + 1min, 1);
    std::ranges::for_each(run.values, spoil);
    return fed.engine.add_outside(run);
  };
  using Value = OutsideRun::Value;
  CHECK(spoiled([](Value& one) { one.value *= 3.6; }) == OutsideVerdict::kWrongUnit);
  CHECK(spoiled([](Value& one) { one.value /= 1000; }) == OutsideVerdict::kWrongUnit);
  CHECK(spoiled([](Value& one) { one.value = kMissing; }) == OutsideVerdict::kNoValues);
  CHECK(spoiled([](Value& one) { one.time -= 72h; }) == OutsideVerdict::kExpired);
  CHECK(spoiled([](Value& one) { one.time += 2h; }) == OutsideVerdict::kShifted);
  CHECK(fed.source().state == OutsideState::kFailing);
  CHECK_CONTAINS(fed.source().reason, "time_zone");
  CHECK(fed.source().counts.at(static_cast<std::size_t>(OutsideVerdict::kWrongUnit)) == 2);
  for (Fronts* one : {&fed, &clean}) one->simulate(Site::start(), 12h);
  CHECK(same_forecasts(fed.issued, clean.issued));
}

TEST_CASE("a saved state holds the outside forecasts, what was learned of them, and the day's energy") {
  Fronts unbroken;
  Site::play(unbroken, 0, 3, &unbroken.sky);
  unbroken.simulate(Site::start() + 72h, 11h);
  Fronts loaded;
  const LoadReport report = loaded.engine.load(0, unbroken.engine.save(0));
  CHECK(report.unusable.size() + report.unplaced.size() == 0);
  unbroken.issued.clear();
  for (Fronts* one : {&unbroken, &loaded}) one->simulate(Site::start() + 83h, 20h);
  CHECK(same_forecasts(unbroken.issued, loaded.issued));
  CHECK(unbroken.engine.save(0) == loaded.engine.save(0));
}

}  // namespace nowcastd
