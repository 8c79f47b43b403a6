#include "adapters/web/history_api.hpp"

#include <fmt/core.h>

#include <charconv>
#include <nlohmann/json.hpp>

#include "adapters/history/history_store.hpp"
#include "adapters/history/past_day.hpp"
#include "adapters/text/json_text.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "engine/outlook/local_days.hpp"

namespace nowcastd {
namespace {

constexpr int kMostDaysListed = 400;
constexpr int kMostEventsListed = 1000;
constexpr std::array kSaidNames{"mean", "p10", "p90"};

int count_in(const ApiQuery& query, std::string_view key, int usual, int most) {
  const std::string_view text = query[key];
  int count = text.empty() ? usual : 0;
  if (std::from_chars(text.begin(), text.end(), count).ptr != text.end() || count < 1 || count > most)
    throw ApiError(400, fmt::format("{} is a whole number from 1 to {}", key, most));
  return count;
}

Time time_in(const ApiQuery& query, std::string_view key, Time usual) {
  const std::optional<Time> time = query[key].empty() ? usual : parse_time(query[key]);
  if (!time) throw ApiError(400, fmt::format("write {} like 2026-06-15T12:00:00Z", key));
  return *time;
}

void read_history(HistoryStore& history, const HistoryStore::Work& work) {
  try {
    history.read(work);
  } catch (const SqlError& error) {
    throw ApiError(503, std::string("the history cannot be read: ") + error.what());
  }
}

std::string date_text(std::int64_t day) { return format_time(end_of(day, 24h)).substr(0, 10); }

/// A target of one site, and one of its days. The names need not be in today's configuration.
class DayChoice {
 public:
  explicit DayChoice(const ApiQuery& query)
      : site_(query.one_site()),
        calendar_(*site_.options),
        target_(query["target"]),
        forecast_(query["forecast"]) {
    if (target_.empty()) target_ = site_.options->inverters.empty() ? query.targets()[0].target->id : "plant";
    if (forecast_.empty()) forecast_ = site_.options->forecasts[0].id;
    day = calendar_.day_of(site_.status.clock == kNever ? wall_time() : site_.status.clock);
    if (query["date"].empty()) return;
    const std::optional<Time> midnight = parse_time(std::string(query["date"]) + "T00:00:00Z");
    if (!midnight) throw ApiError(400, "write date like 2026-06-15");
    day = tick_ended_by(*midnight, 24h);
  }

  PastDay::Query query(std::int64_t of_day) const {
    return {site_.status.id,
            target_,
            forecast_,
            of_day,
            calendar_.start_of(of_day),
            calendar_.start_of(of_day + 1)};
  }
  Duration utc_offset(Time time) const { return calendar_.offset_at(time); }

  std::int64_t day = 0;

 private:
  const LatestMessages::Site& site_;
  LocalDays calendar_;
  std::string target_;
  std::string forecast_;
};

JsonObject summary_json(const PastDay& past, std::int64_t day) {
  const std::string scores = json_list(past.scores, [](const auto& entry) {
    const history::ScoreSums& sums = entry.second;
    return JsonObject()
        .number("horizon_s", entry.first)
        .number("n", sums.count, 0)
        .number("rmse", std::sqrt(sums.squared_error / sums.count), 2)
        .number("skill", 1 - std::sqrt(sums.squared_error / sums.persistence_squared_error), 4)
        .number("coverage", sums.covered / sums.count, 4)
        .str();
  });
  return JsonObject()
      .text("date", date_text(day))
      .text("unit", past.unit)
      .number("energy", past.energy, 1)
      .raw("scores", scores);
}

/// Null if there is none. It comes from a file, and so is not trusted to be JSON.
nlohmann::json day_ahead_of(const PastDay& past) {
  nlohmann::json json = nlohmann::json::parse(past.day_ahead, nullptr, false);
  return json.contains("energy") ? json : nlohmann::json();
}

double said_in(const PastDay::Row& row, int horizon, std::size_t part) {
  const auto found = row.said.find(horizon);
  return found == row.said.end() ? kMissing : found->second.at(part);
}

std::string day_json(const PastDay& past, const DayChoice& choice) {
  const PastDay::Query query = choice.query(choice.day);
  const std::vector<int> horizons = past.horizons();
  const auto column = [&](auto figure) {
    return json_list(past.rows, [&](const auto& entry) { return json_number(figure(entry.second), 2); });
  };
  JsonObject json = summary_json(past, choice.day);
  json.text("site", query.site)
      .text("forecast", past.forecast)
      .text("target", query.target)
      .text("start", format_time(query.start))
      .text("end", format_time(query.end))
      .number("utc_offset_s", to_seconds(choice.utc_offset(query.start + 12h)))
      .number("spacing_s", to_seconds(past.bin))
      .raw("horizon_s", json_list(horizons, [](int seconds) { return std::to_string(seconds); }))
      .raw("time_ms",
           json_list(past.rows,
                     [](const auto& entry) { return std::to_string(history::milliseconds(entry.first)); }))
      .raw("observed", column([](const PastDay::Row& row) { return row.observed; }))
      .raw("clear_sky", column([](const PastDay::Row& row) { return row.clear_sky; }));
  for (std::size_t part = 0; part < kSaidNames.size(); ++part)
    json.raw(kSaidNames[part], json_list(horizons, [&](int horizon) {
               return column([&](const PastDay::Row& row) { return said_in(row, horizon, part); });
             }));
  return json.raw("day_ahead", day_ahead_of(past).dump()).str();
}

std::string day_csv(const PastDay& past, const DayChoice& choice) {
  const PastDay::Query query = choice.query(choice.day);
  const std::vector<int> horizons = past.horizons();
  const auto cell = [](double value) { return known(value) ? ',' + json_number(value, 2) : ","; };
  std::string csv = "time,local_time,site,target,unit,observed,clear_sky";
  for (const int horizon : horizons) {
    for (const char* name : kSaidNames) csv += fmt::format(",{}_{}", name, format_duration(horizon * 1s));
  }
  for (const auto& [end, row] : past.rows) {
    const std::string local = replaced(format_time(end + choice.utc_offset(end)).substr(0, 19), "T", " ");
    csv += fmt::format("\n{},{},{},{},{}", format_time(end), local, csv_cell(query.site),
                       csv_cell(query.target), csv_cell(past.unit));
    csv += cell(row.observed) + cell(row.clear_sky);
    for (const int horizon : horizons) {
      for (std::size_t part = 0; part < kSaidNames.size(); ++part) csv += cell(said_in(row, horizon, part));
    }
  }
  return csv + '\n';
}

}  // namespace

HttpResponse day_route(HistoryStore& history, const ApiQuery& query) {
  const bool as_csv = query["format"] == "csv";
  if (!as_csv && !query["format"].empty() && query["format"] != "json")
    throw ApiError(400, "format is json or csv");
  const DayChoice choice(query);
  PastDay past;
  read_history(history,
               [&](Database& database) { past = PastDay::read(database, choice.query(choice.day), true); });
  return as_csv ? HttpResponse{200, day_csv(past, choice), "text/csv; charset=utf-8"}
                : HttpResponse{200, day_json(past, choice) + '\n'};
}

std::string days_route(HistoryStore& history, const ApiQuery& query) {
  const DayChoice choice(query);
  const int count = count_in(query, "count", 14, kMostDaysListed);
  std::vector<std::string> items;
  for (std::int64_t day = choice.day - count + 1; day <= choice.day; ++day) {
    PastDay past;
    read_history(history,
                 [&](Database& database) { past = PastDay::read(database, choice.query(day), false); });
    items.push_back(summary_json(past, day).raw("day_ahead", day_ahead_of(past)["energy"].dump()).str());
  }
  return json_list(items);
}

std::string events_route(HistoryStore& history, const ApiQuery& query) {
  query.sites();  // Refuses an unknown one.
  const Time from = time_in(query, "from", kNever);
  const Time to = time_in(query, "to", Time::max());
  const std::size_t limit = count_in(query, "limit", 200, kMostEventsListed);
  std::vector<Event> events;
  read_history(history, [&](Database& database) {
    events = history::events_in(database, query["site"], from, to, static_cast<std::int64_t>(limit));
  });

  // Of two changes at one time, the start of the later event comes first.
  std::multimap<Time, std::string, std::greater<>> changes;
  for (const Event& event : events) {
    if (!event.is_open() && event.end >= from && event.end <= to)
      changes.emplace(event.end, event_json(event, true));
    if (event.start >= from && event.start <= to) changes.emplace(event.start, event_json(event, false));
  }
  while (changes.size() > limit) changes.erase(std::prev(changes.end()));
  return json_list(changes, [](const auto& change) { return change.second; });
}

}  // namespace nowcastd
