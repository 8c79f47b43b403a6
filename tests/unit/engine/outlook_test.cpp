#include "engine/outlook/energy_sum.hpp"
#include "engine/outlook/local_days.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/outside.hpp"

namespace nowcastd {

TEST_CASE("local days follow summer time, or else the longitude") {
  SiteOptions site = FrontalSite::options();
  const LocalDays days(site);
  CHECK(days.start_of(days.day_of(morning())) == at("2026-06-15T07:00:00Z"));
  site.utc_offsets = {{kNever, 1h}, {at("2026-03-29T01:00:00Z"), 2h}};
  const std::int64_t short_day = days.day_of(at("2026-03-29T12:00:00Z"));
  CHECK(days.start_of(short_day) == at("2026-03-28T23:00:00Z"));
  CHECK(days.start_of(short_day + 1) == at("2026-03-29T22:00:00Z"));
  CHECK(days.day_of(at("2026-03-29T22:00:00Z")) == short_day + 1);
}

TEST_CASE("a sum of rows is narrower than the sum of their quantiles, and widens after misses") {
  Outlook::Row row;
  row.value.mean = 500;
  for (std::size_t i = 0; i < Distribution::kSize; ++i) row.value.knots[i] = 1000 * Distribution::kLevels[i];
  std::vector<Outlook::Row> rows(10, row);
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i].end = morning() + (i + 1) * 1h;
  EnergySum sum;
  CHECK_NEAR(sum.over(rows, 1h, morning(), morning() + 30min).p10, 50, 1e-6);
  const Energy day = sum.over(rows, 1h, morning(), morning() + 10h);
  CHECK_NEAR(day.mean, 5000, 1e-6);
  CHECK(day.p10 > 1500);
  CHECK(day.p10 < 5000 - 4000 / std::sqrt(10.0));  // Which independent errors would give.
  for (int i = 0; i < 10; ++i) sum.learn(day, 0);
  CHECK(sum.over(rows, 1h, morning(), morning() + 10h).p10 < day.p10 - 300);
}

TEST_CASE("the curve has every step of two days, is dark at night, and passes through the horizons") {
  Scenario scenario(FrontalSite::options(), Clock::kSorted, {}, FrontalSite::kFronts);
  CHECK(!scenario.engine.outlook(0));
  FrontalSite::play(scenario, 0, 2, &scenario.sky);
  const Time midnight = FrontalSite::start() + 48h;
  double metered = 0;
  scenario.simulate(midnight, 10h, [&](std::size_t sensor, Time /*time*/, double value) {
    metered += sensor == 1 ? value / 4 : 0;
    return value;
  });
  const Outlook outlook = scenario.engine.outlook(0).value();
  CHECK(outlook.target == "plant");  // Though it has only one inverter.
  CHECK(outlook.quantity == Quantity::kPac);
  CHECK(outlook.midnights[0] == midnight);
  CHECK_NEAR(outlook.so_far, metered, 0.1 * metered);
  CHECK(outlook.estimated < 0.01 * metered);

  double tomorrow = 0;
  for (std::size_t i = 0; i < outlook.rows.size(); ++i) {
    const auto& [end, clear_sky, value] = outlook.rows[i];
    CHECK(end == midnight + 10h + (i + 1) * FrontalSite::kStep);
    CHECK(std::ranges::is_sorted(value.knots));
    CHECK(value.knots.back() <= 5000);
    if (scenario.sky.reading(0, end - 30min) + scenario.sky.reading(0, end + 30min) == 0)
      CHECK(value.mean == 0);
    if (end > midnight + 24h && end <= midnight + 48h) tomorrow += value.mean / 4;
  }
  CHECK(outlook.rows.back().end >= midnight + 58h);
  CHECK_NEAR(outlook.tomorrow.mean, tomorrow, 1e-6);
  CHECK_NEAR(outlook.rows.at(6h / FrontalSite::kStep - 1).value.mean,
             scenario.of(outlook.target).back().ahead[1].mean, 100);
}

TEST_CASE("the energy of hours with no readings is estimated, and marked so") {
  Scenario scenario(FrontalSite::options(), Clock::kSorted, {}, FrontalSite::kFronts);
  FrontalSite::play(scenario, 0, 2, nullptr);
  scenario.simulate(FrontalSite::start() + 60h, 1h);
  const Outlook outlook = scenario.engine.outlook(0).value();
  CHECK(outlook.estimated > 0.5 * outlook.so_far);
  CHECK(outlook.estimated < outlook.so_far);
}

}  // namespace nowcastd
