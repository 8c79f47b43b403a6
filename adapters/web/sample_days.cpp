#include "adapters/web/sample_days.hpp"

#include <algorithm>
#include <utility>

#include "adapters/text/json_text.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

enum Kept : std::size_t { kRoughest, kCalmest, kLast };
constexpr std::array kKinds{"The most variable day", "The calmest day", "The last day"};
constexpr std::array kColumns{"observed", "clear_sky", "mean", "p10", "p90"};
constexpr Duration kSpacing = 30s;

}  // namespace

SampleDays::SampleDays(const Series& series, double longitude)
    : target_(series.target),
      ahead_(series.horizons[(series.horizons.size() - 1) / 2]),
      solar_offset_(std::chrono::round<Duration>(longitude * 4min)) {}

void SampleDays::add(const Forecast& forecast) {
  // A journal can change the horizons on the way.
  const std::size_t horizon =
      std::ranges::find(forecast.series.horizons, ahead_) - forecast.series.horizons.begin();
  if (horizon == forecast.ahead.size()) return;
  const TickNumber day = tick_ended_by(forecast.issue_time + ahead_ + solar_offset_, 24h);
  if (day != open_.number) close_day();
  open_.number = day;
  if (forecast.clear_sky_now <= 0 && forecast.clear_sky[horizon] <= 0) return;
  if (!open_.points.empty() && forecast.issue_time < open_.points.back().issued + kSpacing) return;
  const Distribution& then = forecast.ahead[horizon];
  open_.points.push_back({forecast.issue_time,
                          {forecast.observed, forecast.clear_sky_now, then.mean,
                           then.knots[Distribution::kP10], then.knots[Distribution::kP90]}});
}

void SampleDays::close_day() {
  Day day = std::exchange(open_, {});
  double change = 0;
  double clear = 0;
  std::size_t measured = 0;
  for (std::size_t i = 1; i < day.points.size(); ++i) {
    const auto gap = [&](std::size_t at) { return day.points[at].values[0] - day.points[at].values[1]; };
    if (!known(gap(i) - gap(i - 1))) continue;
    change += std::abs(gap(i) - gap(i - 1));
    clear += day.points[i].values[1];
    ++measured;
  }
  // A part of a day would win by chance.
  const std::size_t whole = kept_[kLast].points.size();
  if (clear <= 0 || 3 * measured < 2 * whole) return;
  day.roughness = change / clear;
  const bool first_whole = 3 * whole < 2 * measured;
  if (first_whole || day.roughness > kept_[kRoughest].roughness) kept_[kRoughest] = day;
  if (first_whole || day.roughness < kept_[kCalmest].roughness) kept_[kCalmest] = day;
  kept_[kLast] = std::move(day);
}

std::string SampleDays::json(const LocalDays& local) {
  close_day();
  std::vector<std::string> days;
  for (std::size_t i = 0; i < kept_.size(); ++i) {
    const Day& day = kept_[i];
    if (day.points.empty() || std::ranges::find(kept_, day.number, &Day::number) != &day) continue;
    const Duration offset = local.offset_at(day.points[0].issued);
    JsonObject json;
    json.text("kind", kept_[kRoughest].number == kept_[kCalmest].number ? "A day" : kKinds[i])
        .text("zone", offset_name(offset))
        .raw("time_ms", json_list(day.points, [&](const Point& point) {
               return std::to_string((point.issued + offset).time_since_epoch() / 1ms);
             }));
    for (std::size_t column = 0; column < kColumns.size(); ++column)
      json.raw(kColumns[column], json_list(day.points, [&](const Point& point) {
                 return json_number(point.values[column], 1);
               }));
    days.push_back(json.str());
  }
  return JsonObject()
      .text("target", target_)
      .number("horizon_s", to_seconds(ahead_))
      .raw("days", json_list(days))
      .str();
}

}  // namespace nowcastd
