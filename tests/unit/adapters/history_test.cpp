#include "adapters/history/event_tracker.hpp"
#include "adapters/history/history_store.hpp"
#include "adapters/history/past_day.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"

namespace nowcastd {
namespace {

using history::Tier;

history::SeriesKey stored_series(const std::string& target, Tier tier) {
  return {"site", "f", target, "W", tier, tier == Tier::kFine ? 1min : 15min, {60}};
}

/// Two hours of bins, and some energy.
void store_day(Database& database, const history::SeriesKey& series, std::int64_t day) {
  for (Time end = end_of(day, 24h) + 12h; end < end_of(day, 24h) + 14h; end += series.bin)
    history::put_bin(database, series, {end, {1, 2, 3, 4, 5}});
  if (series.tier != Tier::kFine) history::add_energy(database, series, day, 100);
}

PastDay stored_day(Database& database, std::string_view target, std::int64_t day) {
  return PastDay::read(database, {"site", target, "f", day, end_of(day, 24h), end_of(day + 1, 24h)}, true);
}

}  // namespace

TEST_CASE("the history is thinned with age, and then by size, the plant's last") {
  Database database(":memory:");
  history::prepare(database);
  database.script("BEGIN");
  for (std::int64_t day = 0; day < 420; ++day) {
    store_day(database, stored_series("plant", Tier::kMainTargets), day);
    store_day(database, stored_series("inv", Tier::kOtherTargets), day);
    if (day > 370) store_day(database, stored_series("plant", Tier::kFine), day);
  }
  store_day(database, stored_series("plant", Tier::kMainTargets), 40'000);  // A clock that jumped.
  history::thin(database, 1'000'000'000);
  CHECK(stored_day(database, "plant", 400).bin == 1min);
  CHECK(stored_day(database, "plant", 380).bin == 15min);
  CHECK(stored_day(database, "inv", 30).energy == 100);
  CHECK(stored_day(database, "plant", 10).rows.empty());

  constexpr std::int64_t kLimit = 250'000;
  history::thin(database, kLimit);
  CHECK((database.integer("PRAGMA page_count") - database.integer("PRAGMA freelist_count")) * 4096 <= kLimit);
  CHECK(stored_day(database, "inv", 30).rows.empty());
  CHECK(stored_day(database, "inv", 30).energy == 100);
  CHECK_FALSE(stored_day(database, "inv", 419).rows.empty());
  CHECK_FALSE(stored_day(database, "plant", 30).rows.empty());
}

TEST_CASE("a full disk is reported, keeps what was stored, and is got over") {
  const TempDir folder;
  HistoryStore store(folder.path("history.sqlite"), 1'000'000'000);
  const auto write_days = [&](std::int64_t first, const std::string& pages) {
    store.read([&](Database& database) { database.script("PRAGMA max_page_count = " + pages); });
    for (std::int64_t day = first; day < first + 5; ++day)
      store.write(
          [day](Database& database) { store_day(database, stored_series("plant", Tier::kFine), day); });
    store.commit();
  };
  write_days(0, "9999");
  write_days(5, "1");
  CHECK_CONTAINS(store.failure(), "full");
  write_days(10, "9999");
  CHECK(store.failure().empty());
  store.read([](Database& database) {
    for (const int day : {0, 14}) CHECK(stored_day(database, "plant", day).rows.size() > 100);
  });
}

TEST_CASE("a ramp warning does not flicker about its threshold") {
  std::vector<Event> changes;
  EventTracker tracker({}, [&](const Event& event) { changes.push_back(event); });
  const std::array<Duration, 3> horizons{1min, 10min, 1h};
  const Series series{.site = "site",
                      .forecast = "f",
                      .target = "plant",
                      .step = 1min,
                      .horizons = horizons,
                      .ramp = {.drop = 0.2}};
  Time now;
  for (const double chance :
       {0.4, 0.49, 0.6, 0.3, 0.55, 0.1, 0.1, 0.1, 0.7, 0.26, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.45}) {
    const std::array<Ramp, 3> ramps{{{}, {.drop_probability = chance}, {.drop_probability = 1}}};
    tracker.look(Forecast{.series = series, .issue_time = now, .ramps = ramps}, {});
    tracker.look(SiteStatus{.id = "site", .clock = now});
    now += 1min;
  }
  REQUIRE(changes.size() == 2);
  CHECK(changes[0].start == Time(2min));
  CHECK(changes[1].end == Time(16min));
  CHECK_CONTAINS(changes[0].cause, "within 10min reached 60 %");
}

}  // namespace nowcastd
