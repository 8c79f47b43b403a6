#include "adapters/publishers/trend.hpp"

#include <algorithm>

#include "adapters/text/json_text.hpp"

namespace nowcastd {
namespace {

enum Column : std::size_t { kObserved, kClearSky, kFirstHorizon };
constexpr std::array kParts{"mean", "p10", "p90"};

TickNumber ticks_kept(const Series& series) {
  return std::max<TickNumber>(3 * (series.horizons.back() / series.step), 90);
}
Duration spacing_for(const Series& series) { return (ticks_kept(series) + 299) / 300 * series.step; }

}  // namespace

Trend::Trend(const Series& series)
    : horizons_(series.horizons.begin(), series.horizons.end()),
      spacing_(spacing_for(series)),
      times_(ticks_kept(series) * series.step / spacing_),
      rows_(times_.size(), kFirstHorizon + kParts.size() * horizons_.size()) {}

bool Trend::suits(const Series& series) const {
  return spacing_ == spacing_for(series) && std::ranges::equal(horizons_, series.horizons);
}

void Trend::add(const Forecast& forecast) {
  last_added_ = std::chrono::steady_clock::now();
  if (times_.empty() || forecast.issue_time.time_since_epoch() % spacing_ != 0ms) return;
  if (added_ > 0 && forecast.issue_time <= times_[(added_ - 1) % times_.size()])
    added_ = 0;  // The clock stepped.

  const std::size_t slot = added_++ % times_.size();
  times_[slot] = forecast.issue_time;
  auto cell = rows_[slot].begin();
  for (const double value : {forecast.observed, forecast.clear_sky_now}) *cell++ = static_cast<float>(value);
  for (const Distribution& then : forecast.ahead) {
    for (const double value : {then.mean, then.knots[Distribution::kP10], then.knots[Distribution::kP90]})
      *cell++ = static_cast<float>(value);
  }
}

std::string Trend::json() const {
  std::vector<std::size_t> slots;
  for (std::size_t i = added_ - std::min(added_, times_.size()); i < added_; ++i)
    slots.push_back(i % times_.size());
  const auto column = [&](std::size_t index) {
    return json_list(slots, [&](std::size_t slot) { return json_number(rows_[slot][index], 2); });
  };
  const std::chrono::duration<double> age = std::chrono::steady_clock::now() - last_added_;
  JsonObject json;
  json.number("age_s", last_added_ == decltype(last_added_){} ? kMissing : age.count(), 1)
      .number("spacing_s", to_seconds(spacing_))
      .raw("horizon_s", json_seconds(horizons_))
      .raw("time_ms",
           json_list(slots,
                     [&](std::size_t slot) { return std::to_string(times_[slot].time_since_epoch() / 1ms); }))
      .raw("observed", column(kObserved))
      .raw("clear_sky", column(kClearSky));
  for (std::size_t part = 0; part < kParts.size(); ++part) {
    std::vector<std::string> by_horizon;
    for (std::size_t h = 0; h < horizons_.size(); ++h)
      by_horizon.push_back(column(kFirstHorizon + kParts.size() * h + part));
    json.raw(kParts[part], json_list(by_horizon));
  }
  return json.str();
}

}  // namespace nowcastd
