// Meters and limits that mislead, on a simulated roof under a clear sky.

#include <utility>

#include "engine/estimation/random.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

constexpr Duration kDay = 24h;
constexpr std::size_t kGhi = 0;
constexpr std::size_t kMeter = 1;
constexpr std::size_t kLimit = 2;

/// Local midnight on that day.
Time day(int number) { return at("2026-06-15T07:00:00Z") + number * kDay; }

SiteOptions roof_site() {
  SiteOptions site = row_of_sensors(1, 5min, {5min, 1h});
  site.sensors.push_back({"meter", Quantity::kPac, 5min, Label::kInstant, site.location});
  site.inverters = {
      {.id = "inv", .pac0 = 10'000, .meter = "meter", .arrays = {{.pdc0 = 10'000, .surface = {20, 180}}}}};
  return site;
}

SiteOptions with_limit(Quantity quantity = Quantity::kPacLimit) {
  SiteOptions site = roof_site();
  site.sensors.push_back({"limit", quantity, 5min, Label::kInstant, site.location});
  site.inverters[0].limit = "limit";
  return site;
}

struct Roof : Scenario {
  using Spoil = std::function<double(Time time, double value)>;

  explicit Roof(const SiteOptions& site = roof_site(), Clock clock = Clock::kSorted)
      : Scenario(site, clock, {}, {.cover = -5}) {}

  void run_until(Time end, const Spoil& spoil = {}, std::size_t spoiled = kMeter) {
    simulate(now, end - now, [&](std::size_t sensor, Time time, double value) {
      return spoil && sensor == spoiled ? spoil(time, value) : value;
    });
    now = end;
    engine.finish();
  }

  Issued last(const std::string& target = "inv") const { return of(target).back(); }
  InverterStatus inverter() const { return engine.status(0).inverters.at(0); }
  /// The next forecast as a share of what a sound roof gives.
  double share() const { return last().ahead[0].mean / sky.reading(kMeter, now + 5min); }

  Time now = day(0);
};

Roof::Spoil scaled_by(double factor) {
  return [factor](Time /*time*/, double value) { return factor * value; };
}

Roof::Spoil constant(double reading) {
  return [reading](Time /*time*/, double /*value*/) { return reading; };
}

}  // namespace

TEST_CASE_FIXTURE(Roof, "a step of the level is seen within a few ticks, reported, and undone as fast") {
  for (const double level : {0.05, 0.5, 0.8}) {
    CAPTURE(level);
    run_until(now + 4 * kDay + 11h);
    run_until(now + 30min, scaled_by(level));
    CHECK(inverter().state == InverterState::kUnderperforming);
    CHECK_NEAR(inverter().shortfall, 1 - level, 0.03);
    run_until(now + 3 * kDay, scaled_by(level));
    CHECK_NEAR(share() / level, 1, 0.05);
    CHECK(last().status == ForecastStatus::kOk);
    run_until(now + 30min);
    CHECK(inverter().state == InverterState::kOk);
    CHECK_NEAR(share(), 1, 0.03);
    run_until(now + 12h);
  }
}

TEST_CASE_FIXTURE(Roof, "while a step is in doubt, the forecast is wide and not ok") {
  run_until(day(4) + 11h);
  const double width = last().ahead[0].quantile(0.9) - last().ahead[0].quantile(0.1);
  run_until(now + 5min, scaled_by(0.5));
  CHECK(last().ahead[0].quantile(0.9) - last().ahead[0].quantile(0.1) > 5 * width);
  CHECK(last().status == ForecastStatus::kDegraded);
  CHECK(last("plant").status == ForecastStatus::kDegraded);
}

TEST_CASE_FIXTURE(Roof, "a wash becomes the healthy level") {
  run_until(day(5) + 10h, scaled_by(0.8));
  run_until(now + 40min);
  CHECK(inverter().state == InverterState::kOk);
  CHECK_NEAR(inverter().performance, 1, 0.04);
  CHECK_NEAR(last().ahead[1].mean / sky.reading(kMeter, now + 1h), 1, 0.04);
}

TEST_CASE("a rating that is far too low caps no forecast, even with no pyranometer") {
  SiteOptions site = roof_site();
  site.sensors[kGhi].quantity = Quantity::kTempAir;
  site.inverters[0].arrays[0].pdc0 = 2'500;
  Roof roof(site);
  roof.run_until(day(0) + 11h, scaled_by(3.5));
  CHECK_NEAR(roof.share(), 3.5, 0.3);
}

TEST_CASE_FIXTURE(Roof, "a frozen meter is stuck, and modelled power stands in") {
  run_until(day(2) + 8h);
  run_until(now + 3h, constant(last().observed));
  CHECK(sensor(kMeter).state == SensorState::kFaulty);
  CHECK_CONTAINS(sensor(kMeter).reason, "stuck");
  CHECK(last().status == ForecastStatus::kDegraded);
  CHECK_NEAR(share(), 1, 0.05);
  CHECK_NEAR(inverter().performance, 1, 0.02);
}

TEST_CASE_FIXTURE(Roof, "the first good reading after a frozen spell is waited for") {
  run_until(day(2) + 8h);
  run_until(now + 3h, constant(last().observed));
  run_until(now + 10min);
  CHECK(sensor(kMeter).count(Verdict::kLate) == 0);
}

TEST_CASE_FIXTURE(Roof, "a meter that turns into a counter leaves the level as it was") {
  run_until(day(4) + 11h);
  run_until(day(6) + 11h, scaled_by(0.4));
  double total = 0;
  run_until(now + 3h, [&](Time /*time*/, double value) { return total += 0.4 * value; });
  CHECK_NEAR(share(), 0.4, 0.04);
}

TEST_CASE("a gain learned under snow caps no forecast under a winter sun") {
  SiteOptions site = roof_site();
  site.location.latitude = -50;
  for (SensorOptions& sensor : site.sensors) sensor.location = site.location;
  site.inverters[0].arrays[0].surface = {40, 0};
  Roof roof(site);
  roof.run_until(day(3), scaled_by(0.15));
  roof.run_until(roof.now + 11h);
  CHECK_NEAR(roof.share(), 1, 0.2);
}

TEST_CASE("power that stays at pac0 or at a setpoint is not stuck") {
  SiteOptions site = with_limit();
  site.inverters[0].pac0 = 6'000;
  Roof roof(site);
  for (const double cap : {6'000.0, 3'000.0}) {
    roof.simulate(roof.now, kDay, [&](std::size_t sensor, Time /*time*/, double value) {
      return sensor == kGhi ? value : std::fmin(value > 0.98 * cap ? cap : value, cap);
    });
    roof.now += kDay;
  }
  CHECK(roof.sensor(kMeter).count(Verdict::kStuck) == 0);
}

TEST_CASE_FIXTURE(Roof, "a spike and a stray zero teach nothing and spoil no score") {
  run_until(day(3) + 11h);
  const double rmse = scores(0, "inv").rmse();
  CHECK(add(kMeter, now + 1min, 214'748'364.7) == Verdict::kOutOfRange);
  run_until(now + 5min, constant(0));
  CHECK(inverter().state == InverterState::kOk);
  CHECK(last().ahead[0].quantile(0.1) == 0);
  CHECK(last().ahead[0].quantile(0.9) > 7'000);
  CHECK(scores(0, "inv").rmse() == rmse);
  run_until(now + 5min);
  CHECK_NEAR(share(), 1, 0.02);
  run_until(now + 10min, constant(0));
  CHECK(inverter().state == InverterState::kTripped);
}

TEST_CASE("a wrong sign, unit or kind of reading is named with its key, and is no trip") {
  double energy = 0;
  const Roof::Spoil counter = [&](Time /*time*/, double value) { return energy += value / 12'000; };
  for (const auto& [spoil, advice] :
       std::vector<std::pair<Roof::Spoil, std::string>>{{scaled_by(-1), R"("gain" to -1)"},
                                                        {scaled_by(0.001), R"("unit" to "kW")"},
                                                        {counter, R"("counter" to true)"}}) {
    const std::string& key = advice;  // clang 14 cannot capture a binding.
    INFO(key);
    Roof roof;
    roof.run_until(day(1) + 11h, spoil);
    CHECK(roof.sensor(kMeter).state == SensorState::kFaulty);
    CHECK_CONTAINS(roof.sensor(kMeter).reason, key);
    CHECK(roof.inverter().state == InverterState::kOk);
    CHECK(roof.last().status == ForecastStatus::kDegraded);
    CHECK_NEAR(roof.share(), 1, 0.1);
    roof.run_until(day(1) + 14h);
    CHECK(roof.sensor(kMeter).state == SensorState::kOk);
  }
}

TEST_CASE_FIXTURE(Roof, "a meter that shows power at night is warned of") {
  run_until(day(2), [](Time /*time*/, double value) { return std::max(value, 600.0); });
  CHECK(sensor(kMeter).state != SensorState::kOk);
  CHECK_CONTAINS(sensor(kMeter).reason, "power at night");
}

TEST_CASE("an energy counter is read through resets, a roll-over and gaps") {
  SiteOptions site = roof_site();
  site.sensors[kMeter].label = Label::kEnd;
  site.sensors[kMeter].counter = true;
  Roof roof(site);
  double energy = 0;
  roof.run_until(day(2) + 12h, [&](Time time, double value) {
    energy = (time - day(0)) % kDay == 0ms ? 0 : std::fmod(energy + value / 12, 50'000);
    return time > day(1) + 9h && time < day(1) + 11h ? kMissing : energy;
  });
  for (const Issued& f : roof.of("inv")) {
    if (known(f.observed)) REQUIRE(std::abs(f.observed - roof.sky.reading(kMeter, f.time)) < 1);
  }
  CHECK(known(roof.last().observed));
  CHECK(roof.sensor(kMeter).count(Verdict::kOutOfRange) == 0);
  CHECK(roof.sensor(kMeter).state == SensorState::kOk);
}

TEST_CASE("a value that is sent on change stands until the next, or until there is none") {
  SiteOptions site = roof_site();
  site.sensors[kGhi].quantity = Quantity::kTempAir;
  site.sensors[kMeter].on_change = true;
  site.inverters[0].pac0 = 5'000;
  Roof roof(site);
  double sent = kMissing;
  roof.run_until(day(1) + 13h, [&](Time /*time*/, double value) {
    value = value > 4'900 ? 5'000 : value;
    return std::exchange(sent, value) == value ? kMissing : value;
  });
  CHECK(roof.last().observed == 5'000);
  CHECK(roof.last().status == ForecastStatus::kOk);
  CHECK(roof.last().ahead[0].mean > 4'900);
  CHECK(roof.sensor(kMeter).state == SensorState::kOk);

  roof.add(kMeter, roof.now + 1min, kMissing);
  roof.run_until(roof.now + 20min, constant(kMissing));
  CHECK(roof.last().status == ForecastStatus::kStale);
  CHECK(roof.sensor(kMeter).state != SensorState::kOk);
}

TEST_CASE_FIXTURE(Roof, "silence from dusk to dawn is no fault, but silence by day is") {
  const Spoil sleeps = [](Time /*time*/, double value) { return value > 0 ? value : kMissing; };
  run_until(day(2) + 2h, sleeps);
  CHECK(sensor(kMeter).state == SensorState::kOk);
  CHECK(last().status == ForecastStatus::kOk);
  CHECK(last("plant").status == ForecastStatus::kOk);
  run_until(day(2) + 9h, constant(kMissing));
  CHECK(sensor(kMeter).state == SensorState::kSilent);
  CHECK(last().status == ForecastStatus::kDegraded);
}

TEST_CASE("a limit that is late and sent once stands, and a negative one is none") {
  Roof roof(with_limit());
  roof.run_until(day(2) + 11h);
  CHECK(roof.add(kLimit, roof.now, 4'000) == Verdict::kAccepted);
  roof.run_until(roof.now + 2h, constant(4'000));
  CHECK(roof.inverter().state == InverterState::kCurtailed);
  CHECK_CONTAINS(roof.inverter().reason, "a limit");
  CHECK(roof.sensor(kLimit).state == SensorState::kOk);
  CHECK_NEAR(roof.share(), 1, 0.05);

  roof.add(kLimit, roof.now + 1min, 0);
  CHECK(roof.add(kLimit, roof.now + 2min, -1) == Verdict::kAccepted);
  roof.run_until(roof.now + 20min, constant(0));
  CHECK(roof.inverter().state == InverterState::kTripped);
}

TEST_CASE("a meter far above its limit is not curtailed, and the limit's unit is questioned") {
  Roof roof(with_limit());
  roof.run_until(day(1) + 11h, constant(100), kLimit);
  CHECK(roof.inverter().state == InverterState::kOk);
  CHECK_CONTAINS(roof.inverter().reason, R"("%")");
  CHECK(roof.scores(0, "inv").count() > 150);
}

TEST_CASE("a state that says throttled is curtailment") {
  Roof roof(with_limit(Quantity::kThrottled));
  roof.run_until(day(3) + 11h);
  roof.add(kLimit, roof.now + 1min, 1);
  roof.run_until(roof.now + 1h, scaled_by(0.3));
  CHECK(roof.inverter().state == InverterState::kCurtailed);
  CHECK_NEAR(roof.share(), 1, 0.05);
  roof.add(kLimit, roof.now + 1min, 0);
  roof.run_until(roof.now + 15min);
  CHECK(roof.inverter().state == InverterState::kOk);
}

TEST_CASE("power that follows a load and not the light is held back") {
  for (const bool declared : {false, true}) {
    SiteOptions site = roof_site();
    if (declared) site.export_limit = 0;
    Roof roof(site);
    Random random(1);
    roof.run_until(day(3) + 10h);
    roof.run_until(roof.now + (declared ? 5min : 2h),
                   [&](Time /*time*/, double /*value*/) { return 400 + 2'000 * random.uniform(); });
    CAPTURE(declared);
    CHECK(roof.inverter().state == InverterState::kCurtailed);
    CHECK_CONTAINS(roof.inverter().reason, "zero export");
    CHECK_NEAR(roof.share(), 1, 0.1);
    CHECK(roof.last("plant").ahead[0].mean > 6'000);
    roof.run_until(roof.now + 15min);
    CHECK(roof.inverter().state == InverterState::kOk);
  }
}

TEST_CASE_FIXTURE(Roof, "a pyranometer that turns to kW/m² is warned of within the hour, and left out") {
  run_until(day(3) + 10h);
  run_until(now + 1h, scaled_by(0.001), kGhi);
  CHECK_CONTAINS(sensor(kGhi).reason, "kW/m²");
  run_until(now + 15min, scaled_by(0.001), kGhi);
  CHECK(last("s0").status == ForecastStatus::kStale);
  CHECK_NEAR(share(), 1, 0.1);
  CHECK(inverter().state == InverterState::kOk);
}

TEST_CASE("on the data clock, time goes on through a lone sensor's fault") {
  Scenario scenario(row_of_sensors(1, 1min, {1min}), Clock::kData);
  scenario.simulate(morning(), 1h, [](std::size_t /*sensor*/, Time time, double value) {
    return time > morning() + 20min ? 412.7 : value;
  });
  CHECK(scenario.engine.now() == morning() + 1h);
  CHECK(scenario.sensor(0).state == SensorState::kFaulty);
  CHECK(scenario.issued.back().status == ForecastStatus::kStale);
}

TEST_CASE("a corrected data sheet starts its correction afresh") {
  using Change = std::function<void(ArrayOptions&)>;
  for (const auto& [change, kept] : std::vector<std::pair<Change, bool>>{
           {[](ArrayOptions& /*array*/) {}, true},
           {[](ArrayOptions& array) { array.gamma_pdc = -0.003; }, false},
           {[](ArrayOptions& array) { array.albedo = 0.5; }, false},
           {[](ArrayOptions& array) { array.surface.tracker->max_angle = 45; }, false}}) {
    SiteOptions site = roof_site();
    site.inverters[0].arrays[0].surface = {.tracker = Tracker{}};
    Roof roof(site);
    roof.run_until(day(1), scaled_by(0.8));
    site.forecasts[0].horizons.push_back(2h);
    change(site.inverters[0].arrays[0]);
    roof.engine.reconfigure({.sites = {site}, .clock = Clock::kSorted});
    CHECK_NEAR(roof.inverter().performance, kept ? 0.8 : 1, 0.03);
  }
}

}  // namespace nowcastd
