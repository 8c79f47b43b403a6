#include "adapters/history/history_recorder.hpp"

#include <spdlog/spdlog.h>

#include "adapters/text/json_text.hpp"
#include "adapters/text/times.hpp"
#include "engine/models/catalogue.hpp"
#include "engine/outlook/local_days.hpp"

namespace nowcastd {
namespace {

constexpr Duration kFineBin = 1min;
constexpr Duration kCoarseBin = 15min;
constexpr std::size_t kFewTargets = 8;  // A site with no more has fine bins for them all.
constexpr double kEnoughOfPlant =
    0.9;  // Of its AC limit. One dead meter of hundreds should not erase a plant's day.
constexpr Duration kDayAheadIssue = 12h;  // Local time, when day-ahead markets close.

std::vector<Event> left_open(HistoryStore& store) {
  std::vector<Event> events;
  try {
    store.read([&](Database& database) { events = history::open_events(database); });
  } catch (const SqlError& error) {
    spdlog::warn("cannot read the events in the history: {}", error.what());
  }
  return events;
}

history::ScoreSums sums_of(const Scores& scores) {
  if (scores.count() == 0) return {};
  const double squared = scores.count() * square(scores.rmse());
  const double of_persistence = squared / square(1 - scores.skill_over_persistence());
  return {scores.count(), squared, known_or(of_persistence, 0), scores.count() * scores.coverage()};
}

std::string day_ahead_json(const Outlook& outlook) {
  std::vector<Outlook::Row> rows;
  std::ranges::copy_if(outlook.rows, std::back_inserter(rows), [&](const Outlook::Row& row) {
    return row.end > outlook.midnights[1] && row.end <= outlook.midnights[2];
  });
  const auto column = [&](auto figure) {
    return json_list(rows, [&](const Outlook::Row& row) { return json_number(figure(row), 0); });
  };
  const Energy& energy = outlook.tomorrow;
  return JsonObject()
      .text("issue_time", format_time(outlook.issue_time))
      .raw("energy", JsonObject()
                         .number("mean", energy.mean, 0)
                         .number("p10", energy.p10, 0)
                         .number("p50", energy.p50, 0)
                         .number("p90", energy.p90, 0)
                         .str())
      .number("first_end_ms", rows.empty() ? kMissing : history::milliseconds(rows[0].end), 0)
      .number("step_s", to_seconds(outlook.step))
      .raw("mean", column([](const Outlook::Row& row) { return row.value.mean; }))
      .raw("p10", column([](const Outlook::Row& row) { return row.value.knots[Distribution::kP10]; }))
      .raw("p90", column([](const Outlook::Row& row) { return row.value.knots[Distribution::kP90]; }))
      .str();
}

}  // namespace

HistoryRecorder::HistoryRecorder(HistoryStore& store, KnownDays known_days, EventTracker::Sink on_event)
    : store_(&store),
      known_days_(known_days),
      events_(known_days == KnownDays::kReplace ? std::vector<Event>{} : left_open(store),
              [&store, also = std::move(on_event)](const Event& event) {
                store.write([event](Database& database) { history::put_event(database, event); }, true);
                if (also) also(event);
              }) {}

void HistoryRecorder::attach(const Engine& engine, const HistoryOptions& options) {
  engine_ = &engine;
  ramp_warning_ = options.ramp_warning;
  store_->set_limit(options.limit);
  tracks_.clear();
  days_.assign(engine.options().sites.size(), {});
  for (std::size_t site = 0; site < days_.size(); ++site) {
    std::vector<SeriesScores> all = engine.scores(site);
    std::erase_if(all, [](const SeriesScores& one) { return one.series->model != kEnsemble; });
    const bool are_few = all.size() <= kFewTargets * engine.options().sites[site].forecasts.size();
    for (const SeriesScores& scores : all) {
      const Series& series = *scores.series;
      Track& track = tracks_[&series];
      std::ranges::transform(scores.by_horizon, std::back_inserter(track.flushed), sums_of);
      const auto add_resolution = [&](history::Tier tier, Duration least) {
        history::SeriesKey key{std::string(series.site),
                               std::string(series.forecast),
                               std::string(series.target),
                               std::string(info(series.quantity).unit),
                               tier,
                               (least + series.step - 1ms) / series.step * series.step};
        std::ranges::transform(series.horizons, std::back_inserter(key.horizons), to_seconds);
        track.resolutions.emplace_back(std::make_shared<history::SeriesKey>(key),
                                       BinAverager(series, key.bin));
      };
      const bool is_main = are_few || series.target == "plant" || &scores == all.data();
      add_resolution(is_main ? history::Tier::kMainTargets : history::Tier::kOtherTargets, kCoarseBin);
      if (is_main && series.step < kCoarseBin) add_resolution(history::Tier::kFine, kFineBin);
    }
  }
}

/// A plant's forecast comes just after its inverters'.
double HistoryRecorder::observed_in(const Forecast& forecast) {
  const Series& series = forecast.series;
  if (series.quantity != Quantity::kPac) return forecast.observed;
  if (inverters_.tick != forecast.issue_time) inverters_ = {forecast.issue_time};
  if (series.target == "plant") {
    const InverterSum sum = std::exchange(inverters_, {});
    return known_or(forecast.observed,
                    sum.capacity >= kEnoughOfPlant * series.capacity ? sum.power : kMissing);
  }
  if (known(forecast.observed))
    inverters_ = {forecast.issue_time, inverters_.power + forecast.observed,
                  inverters_.capacity + series.capacity};
  return forecast.observed;
}

void HistoryRecorder::add(Forecast forecast) {
  const auto found = tracks_.find(&forecast.series);
  if (found == tracks_.end()) return;
  Track& track = found->second;
  forecast.observed = observed_in(forecast);
  events_.look(forecast, ramp_warning_);
  track.energy +=
      std::max(known_or(forecast.observed, 0), 0.0) * to_seconds(forecast.series.step) / to_seconds(1h);
  for (auto& resolution : track.resolutions) {
    if (std::optional<Bin> bin = resolution.second.add(forecast))
      store_->write([key = resolution.first, done = std::move(*bin)](Database& database) {
        history::put_bin(database, *key, done);
      });
  }
}

void HistoryRecorder::look(std::size_t site, const SiteStatus& status) {
  if (status.clock == kNever) return;
  const LocalDays calendar(engine_->options().sites[site]);
  const std::int64_t day = calendar.day_of(status.clock);
  SiteDay& last = days_[site];
  const TickNumber hour = tick_ended_by(status.clock, 1h);
  if (std::exchange(last.hour, hour) != hour || last.day != day) flush(site);
  if (last.day != day) {
    if (known_days_ == KnownDays::kReplace || (known_days_ == KnownDays::kReplaceAfterFirst && last.day))
      store_->write([id = status.id, day, start = calendar.start_of(day), end = calendar.start_of(day + 1)](
                        Database& database) { history::clear_day(database, id, day, start, end); });
    last = {day, hour};
  }
  if (!last.has_day_ahead && status.clock >= calendar.start_of(day) + kDayAheadIssue) keep_day_ahead(site);
  events_.look(status);
}

void HistoryRecorder::keep_day_ahead(std::size_t site) {
  const std::int64_t day = *days_[site].day;
  if (engine_->outlook_period(site) < LocalDays(engine_->options().sites[site]).start_of(day) + 1h)
    return;  // It is yesterday's, or none.
  const Outlook outlook = engine_->outlook(site).value();
  days_[site].has_day_ahead = true;
  store_->write([id = outlook.site, target = outlook.target, day, json = day_ahead_json(outlook)](
                    Database& database) { history::put_day_ahead(database, id, target, day + 1, json); });
}

void HistoryRecorder::flush() {
  for (std::size_t site = 0; site < days_.size(); ++site) flush(site);
}

void HistoryRecorder::flush(std::size_t site) {
  if (!days_[site].day) return;
  const std::int64_t day = *days_[site].day;
  for (bool is_first = true; const SeriesScores& scores : engine_->scores(site)) {
    const auto found = tracks_.find(scores.series);
    if (found == tracks_.end()) continue;
    Track& track = found->second;
    const Key key = track.resolutions[0].first;
    if (const double energy = std::exchange(track.energy, 0); std::exchange(is_first, false) || energy > 0)
      store_->write([key, day, energy](Database& database) {
        history::add_energy(database, *key, day, energy > 0 ? energy : kMissing);
      });
    for (std::size_t h = 0; h < track.flushed.size(); ++h) {
      const history::ScoreSums now = sums_of(scores.by_horizon[h]);
      const history::ScoreSums was = std::exchange(track.flushed[h], now);
      if (now.count <= was.count) continue;
      const history::ScoreSums added{now.count - was.count, now.squared_error - was.squared_error,
                                     now.persistence_squared_error - was.persistence_squared_error,
                                     now.covered - was.covered};
      store_->write([key, day, horizon = scores.series->horizons[h], added](Database& database) {
        history::add_scores(database, *key, day, horizon, added);
      });
    }
  }
}

}  // namespace nowcastd
