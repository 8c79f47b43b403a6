#include "adapters/history/past_day.hpp"

#include <set>

namespace nowcastd {
namespace {

constexpr int kEdgeBins = 4;  // Coarse bins reach this much further into the night than fine ones.

struct StoredSeries {
  std::int64_t id = 0;
  std::string forecast;
  std::string unit;
  std::int64_t tier = 0;
  Duration bin{};
  std::vector<float> horizons;
};

/// The wanted forecast's first, and the finest of each first.
std::vector<StoredSeries> series_for(Database& database, const PastDay::Query& query) {
  std::vector<StoredSeries> all;
  database.run(
      R"(SELECT id, forecast, unit, tier, bin_ms, horizons_s FROM series WHERE site = ? AND target = ? AND bin_ms >= 60000
                  ORDER BY forecast != ?, forecast, bin_ms, id)",
      {query.site, query.target, query.forecast}, [&](const SqlRow& row) {
        all.push_back(
            {row.integer(0), row.text(1), row.text(2), row.integer(3), row.integer(4) * 1ms, row.floats(5)});
      });
  std::erase_if(all, [](const StoredSeries& series) {
    return series.horizons.empty() || !std::ranges::all_of(series.horizons, [](float seconds) {
             return seconds > 0 && seconds <= to_seconds(7 * 24h);
           });
  });
  return all;
}

void add_bin(const StoredSeries& series, const Bin& bin, const PastDay::Query& query,
             std::map<Time, PastDay::Row>& rows) {
  if (bin.figures.size() != Bin::kFirstHorizon + Bin::kPerHorizon * series.horizons.size()) return;
  if (bin.end > query.start) {
    rows[bin.end].observed = bin.figures[Bin::kObserved];
    rows[bin.end].clear_sky = bin.figures[Bin::kClearSky];
  }
  for (std::size_t h = 0; h < series.horizons.size(); ++h) {
    const auto seconds = static_cast<int>(series.horizons[h]);
    const Time about = bin.end + Bin::lead(seconds * 1s, series.bin);
    const float* figures = &bin.figures[Bin::kFirstHorizon + Bin::kPerHorizon * h];
    if (about > query.start && about <= query.end)
      rows[about].said[seconds] = {figures[0], figures[1], figures[2]};
  }
}

/// Bin by bin, so that the cost depends on neither the history's length nor its other series.
void read_bins(Database& database, const StoredSeries& series, const PastDay::Query& query,
               std::map<Time, PastDay::Row>& rows) {
  const Time first = query.start - static_cast<int>(series.horizons.back()) * 1s;
  for (Time end = end_of(tick_ended_by(first, series.bin) + 1, series.bin); end <= query.end;
       end += series.bin) {
    database.run("SELECT figures FROM bins WHERE (tier, end_ms, series) = (?, ?, ?)",
                 {series.tier, history::milliseconds(end), series.id}, [&](const SqlRow& row) {
                   add_bin(series, {end, row.floats(0)}, query, rows);
                 });
  }
}

void read_sums(Database& database, const StoredSeries& series, std::int64_t day, PastDay& past) {
  database.run("SELECT wh FROM energy WHERE day = ? AND series = ? AND wh NOT NULL", {day, series.id},
               [&](const SqlRow& row) { past.energy = known_or(past.energy, 0) + row.real(0); });
  database.run(
      "SELECT horizon_s, n, squared_error, persistence_squared_error, covered FROM scores WHERE day = ? AND "
      "series = ?",
      {day, series.id}, [&](const SqlRow& row) {
        history::ScoreSums& sums = past.scores[static_cast<int>(row.integer(0))];
        sums = {sums.count + row.real(1), sums.squared_error + row.real(2),
                sums.persistence_squared_error + row.real(3), sums.covered + row.real(4)};
      });
}

}  // namespace

PastDay PastDay::read(Database& database, const Query& query, bool with_rows) {
  PastDay past;
  for (const StoredSeries& series : series_for(database, query)) {
    if (series.forecast != past.forecast && (known(past.energy) || !past.rows.empty())) break;
    past.forecast = series.forecast;
    past.unit = series.unit;
    read_sums(database, series, query.day, past);
    if (!with_rows) continue;
    // Thinning may have taken a part of the day, and a new step may have begun within it.
    std::map<Time, Row> rows = series.bin == past.bin ? past.rows : std::map<Time, Row>{};
    read_bins(database, series, query, rows);
    if (series.bin != past.bin && !past.rows.empty() &&
        (std::ssize(rows) - kEdgeBins) * series.bin <= std::ssize(past.rows) * past.bin)
      continue;
    past.rows = std::move(rows);
    past.bin = series.bin;
  }
  database.run("SELECT json FROM day_ahead WHERE (day, site, target) = (?, ?, ?)",
               {query.day, query.site, query.target},
               [&](const SqlRow& row) { past.day_ahead = row.text(0); });
  return past;
}

std::vector<int> PastDay::horizons() const {
  std::set<int> all;
  for (const auto& [end, row] : rows) {
    for (const auto& [seconds, figures] : row.said) all.insert(seconds);
  }
  return {all.begin(), all.end()};
}

}  // namespace nowcastd
