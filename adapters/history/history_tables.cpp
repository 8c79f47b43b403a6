#include "adapters/history/history_tables.hpp"

#include <fmt/core.h>

namespace nowcastd::history {
namespace {

constexpr std::int64_t kFineDays = 31;
constexpr std::int64_t kKeptDays = 400;        // A year, and the same month a year ago.
constexpr std::int64_t kLongAgo = -1'000'000;  // As a day.

// Keys start with the time, so that new rows share a few pages however many series there are.
constexpr const char* kTables = R"(
  BEGIN;
  CREATE TABLE series (id INTEGER PRIMARY KEY, site TEXT, target TEXT, forecast TEXT, unit TEXT, tier INTEGER, bin_ms INTEGER,
                       horizons_s BLOB, UNIQUE (site, target, forecast, unit, tier, bin_ms, horizons_s));
  CREATE TABLE bins (tier INTEGER, end_ms INTEGER, series INTEGER, figures BLOB, PRIMARY KEY (tier, end_ms, series)) WITHOUT ROWID;
  CREATE TABLE energy (day INTEGER, series INTEGER, wh REAL, PRIMARY KEY (day, series)) WITHOUT ROWID;
  CREATE TABLE scores (day INTEGER, series INTEGER, horizon_s INTEGER, n REAL, squared_error REAL, persistence_squared_error REAL,
                       covered REAL, PRIMARY KEY (day, series, horizon_s)) WITHOUT ROWID;
  CREATE TABLE day_ahead (day INTEGER, site TEXT, target TEXT, json TEXT, PRIMARY KEY (day, site, target));
  CREATE TABLE events (start_ms INTEGER, site TEXT, kind TEXT, id TEXT, state TEXT, cause TEXT, end_ms INTEGER,
                       PRIMARY KEY (start_ms, site, kind, id, state)) WITHOUT ROWID;
  CREATE INDEX events_by_end ON events (end_ms);
  PRAGMA user_version = 1;
  COMMIT;)";

std::int64_t id_of(Database& database, const SeriesKey& key) {
  const Database::Parameters parameters{
      key.site,      key.target,  key.forecast, key.unit, static_cast<std::int64_t>(key.tier),
      key.bin / 1ms, key.horizons};
  const std::int64_t id = database.integer(
      "SELECT id FROM series WHERE (site, target, forecast, unit, tier, bin_ms, horizons_s) = (?, ?, ?, ?, "
      "?, ?, ?)",
      parameters);
  return id != 0 ? id
                 : database.integer("INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) RETURNING id",
                                    parameters);
}

/// Drops the tier's bins before a day, and with the last tier everything else.
void drop_before(Database& database, Tier tier, std::int64_t day) {
  const auto number = static_cast<std::int64_t>(tier);
  const std::int64_t time = milliseconds(end_of(day, 24h));
  database.run("DELETE FROM bins WHERE tier = ? AND end_ms < ?", {number, time});
  database.run("DELETE FROM scores WHERE day < ? AND series IN (SELECT id FROM series WHERE tier = ?)",
               {day, number});
  if (tier != Tier::kMainTargets) return;
  database.run("DELETE FROM energy WHERE day < ?", {day});
  database.run("DELETE FROM day_ahead WHERE day < ?", {day});
  database.run("DELETE FROM events WHERE end_ms < ?", {time});
}

Event event_in(const SqlRow& row) {
  return {row.text(1),
          row.text(2),
          row.text(3),
          row.text(4),
          row.text(5),
          Time(row.integer(0) * 1ms),
          row.is_null(6) ? kNever : Time(row.integer(6) * 1ms)};
}

}  // namespace

void prepare(Database& database) {
  const std::int64_t version = database.integer("PRAGMA user_version");
  if (version > kVersion)
    throw SqlError(fmt::format("it has version {}, from a later release", version), false);
  // A power cut may then lose the last commits, and cannot damage the file.
  database.script(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA journal_size_limit = 4000000; PRAGMA "
      "temp_store = MEMORY");
  if (version == 0) database.script(kTables);
}

void put_bin(Database& database, const SeriesKey& series, const Bin& bin) {
  database.run(
      "REPLACE INTO bins VALUES (?, ?, ?, ?)",
      {static_cast<std::int64_t>(series.tier), milliseconds(bin.end), id_of(database, series), bin.figures});
}

void add_energy(Database& database, const SeriesKey& series, std::int64_t day, double energy) {
  database.run(
      "INSERT INTO energy VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET wh = coalesce(wh + ?3, wh, ?3)",
      {day, id_of(database, series), energy});
}

void add_scores(Database& database, const SeriesKey& series, std::int64_t day, Duration horizon,
                const ScoreSums& sums) {
  database.run(R"(INSERT INTO scores VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT DO UPDATE SET n = n + ?4,
      squared_error = squared_error + ?5, persistence_squared_error = persistence_squared_error + ?6, covered = covered + ?7)",
               {day, id_of(database, series), horizon / 1s, sums.count, sums.squared_error,
                sums.persistence_squared_error, sums.covered});
}

void put_day_ahead(Database& database, const std::string& site, const std::string& target, std::int64_t day,
                   const std::string& json) {
  database.run("INSERT OR IGNORE INTO day_ahead VALUES (?, ?, ?, ?)", {day, site, target, json});
}

void put_event(Database& database, const Event& event) {
  database.run("REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?, ?)",
               {milliseconds(event.start), event.site, event.kind, event.id, event.state, event.cause,
                event.is_open() ? Database::Parameter(kMissing) : milliseconds(event.end)});
}

void clear_day(Database& database, const std::string& site, std::int64_t day, Time start, Time end) {
  database.run("DELETE FROM energy WHERE day = ? AND series IN (SELECT id FROM series WHERE site = ?)",
               {day, site});
  database.run("DELETE FROM scores WHERE day = ? AND series IN (SELECT id FROM series WHERE site = ?)",
               {day, site});
  database.run("DELETE FROM day_ahead WHERE day = ? + 1 AND site = ?", {day, site});
  database.run("DELETE FROM events WHERE start_ms >= ? AND start_ms < ? AND site = ?",
               {milliseconds(start), milliseconds(end), site});
}

void thin(Database& database, std::uint64_t limit) {
  // Age counts the days that have data, so that a clock which jumps ahead erases nothing.
  const auto day_before = [&](std::int64_t days) {
    return database.integer("SELECT DISTINCT day FROM energy ORDER BY day DESC LIMIT 1 OFFSET ?", {days},
                            kLongAgo);
  };
  const auto is_full = [&] {
    const std::int64_t pages =
        database.integer("PRAGMA page_count") - database.integer("PRAGMA freelist_count");
    return static_cast<std::uint64_t>(pages * database.integer("PRAGMA page_size")) > limit;
  };
  for (const Tier tier : {Tier::kFine, Tier::kOtherTargets, Tier::kMainTargets})
    drop_before(database, tier, day_before(tier == Tier::kFine ? kFineDays : kKeptDays));
  if (!is_full()) return;
  std::vector<std::int64_t> days;
  database.run("SELECT DISTINCT day FROM energy WHERE day <= ? ORDER BY day", {day_before(1)},
               [&](const SqlRow& row) { days.push_back(row.integer(0)); });
  for (const Tier tier : {Tier::kFine, Tier::kOtherTargets, Tier::kMainTargets}) {
    for (auto day = days.begin(); day != days.end() && is_full(); ++day) drop_before(database, tier, *day);
  }
}

std::vector<Event> events_in(Database& database, std::string_view site, Time from, Time to,
                             std::int64_t limit) {
  std::vector<Event> events;
  database.run(R"(
      SELECT * FROM (SELECT * FROM events WHERE start_ms BETWEEN ?2 AND ?3 AND (?1 = '' OR site IN (?1, '')) ORDER BY start_ms DESC LIMIT ?4)
      UNION
      SELECT * FROM (SELECT * FROM events WHERE end_ms BETWEEN ?2 AND ?3 AND (?1 = '' OR site IN (?1, '')) ORDER BY end_ms DESC LIMIT ?4)
      ORDER BY start_ms DESC)",
               {site, milliseconds(from), milliseconds(to), limit},
               [&](const SqlRow& row) { events.push_back(event_in(row)); });
  return events;
}

std::vector<Event> open_events(Database& database) {
  std::vector<Event> events;
  database.run("SELECT * FROM events WHERE end_ms IS NULL", {},
               [&](const SqlRow& row) { events.push_back(event_in(row)); });
  return events;
}

}  // namespace nowcastd::history
