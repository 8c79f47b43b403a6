#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

/// What is said of a sensor after two days of simulated readings from `truth`, multiplied by `factor`.
std::string advice_for(const SiteOptions& configured, const SiteOptions& truth, double factor) {
  Scenario scenario(configured);
  Scenario(truth).simulate(morning(), 48h, [&](std::size_t /*sensor*/, Time time, double value) {
    scenario.add(0, time, value * factor);
    return kMissing;
  });
  return std::string(scenario.sensor(0).advice);
}

SiteOptions sensor_at(double latitude, double longitude) {
  SiteOptions site = row_of_sensors(1, 10min, {10min, 1h});
  site.location = site.sensors[0].location = {latitude, longitude, 0};
  return site;
}

}  // namespace

TEST_CASE("a stuck or snowed-on sensor is flagged, neighbours stand in, and it comes back by itself") {
  for (const Verdict fault : {Verdict::kStuck, Verdict::kDiscordant}) {
    CAPTURE(name_of(fault));
    Scenario scenario(row_of_sensors(4, 1min, {1min, 5min}));
    scenario.simulate(morning(), 2h);
    scenario.simulate(morning() + 2h, 90min, [&](std::size_t sensor, Time /*time*/, double value) {
      const double faulty = fault == Verdict::kStuck ? 700 : 0.05 * value;
      return sensor == 1 ? faulty : value;
    });
    CHECK(scenario.sensor(1).state == SensorState::kFaulty);
    CHECK(scenario.sensor(1).count(fault) > 40);
    CHECK(scenario.sensor(0).state == SensorState::kOk);
    const Issued forecast = scenario.of("s1").back();
    CHECK(forecast.status == ForecastStatus::kDegraded);
    CHECK(forecast.ahead[1].mean == doctest::Approx(scenario.of("s2").back().ahead[1].mean).epsilon(0.3));

    scenario.simulate(morning() + 210min, 30min);
    CHECK(scenario.sensor(1).state == SensorState::kOk);
  }
}

TEST_CASE("a night of zeros, small negatives, minutes of one value and a cloud edge are all normal") {
  Scenario scenario(row_of_sensors(1, 10s, {10s}));
  const Time dusk = morning() - 12h;
  for (Time time = dusk; time < dusk + 6h; time += 10s) scenario.add(0, time, time < dusk + 3h ? 0 : -3);
  const Time noon = morning() + 3h;
  for (Time time = noon; time < noon + 5min; time += 10s) scenario.add(0, time, 950);
  scenario.add(0, noon + 5min, 1620);
  CHECK(scenario.sensor(0).count(Verdict::kAccepted) == 6 * 360 + 31);
}

TEST_CASE("sentinels are missing values") {
  Scenario scenario(row_of_sensors(1, 1s, {1s}));
  for (const double sentinel : {65533.0, -9999.0, 7999.0, -7999.0, kMissing})
    CHECK(scenario.add(0, morning(), sentinel) == Verdict::kNoValue);
}

TEST_CASE("a wrong unit or position gets advice that names it") {
  const SiteOptions site = sensor_at(35, -106);
  CHECK(advice_for(site, site, 1).empty());
  CHECK_CONTAINS(advice_for(site, site, 0.001), "kW/m²");
  CHECK_CONTAINS(advice_for(site, site, 120), "lux");
  CHECK_CONTAINS(advice_for(site, site, 3.6), "kJ/m²");
  CHECK_CONTAINS(advice_for(sensor_at(35, 106), site, 1), "longitude");
}

TEST_CASE("polar day, polar night, the south and noon at 00:00 UTC are nothing special") {
  for (const SiteOptions& site : {sensor_at(80, 15), sensor_at(-80, 15), sensor_at(-17, 179.9)}) {
    CAPTURE(site.location.latitude);
    Scenario scenario(site);
    scenario.simulate(morning(), 72h);
    CHECK(scenario.sensor(0).count(Verdict::kAccepted) == 72 * 6);
    CHECK(scenario.sensor(0).advice.empty());
    const std::vector<Issued> forecasts = scenario.of("s0");
    CHECK(forecasts.size() == 72 * 6);
    CHECK(std::ranges::all_of(forecasts, [](const Issued& forecast) {
      const Distribution& ahead = forecast.ahead[1];
      return ahead.finite() && ahead.knots.front() >= 0 &&
             ahead.knots.back() <= 2.5 * forecast.clear_sky[1] + 100;
    }));
  }
}

}  // namespace nowcastd
