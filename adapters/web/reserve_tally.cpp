#include "adapters/web/reserve_tally.hpp"

#include <utility>

#include "adapters/text/json_text.hpp"

namespace nowcastd {
namespace {

constexpr double kLeastClearShare =
    0.05;  // Of the capacity. Below it, there is nothing to hold a reserve for.
constexpr int kMostPendingReserves = 100;

}  // namespace

ReserveTally::ReserveTally(const Series& series)
    : horizons_(series.horizons.begin(), series.horizons.end()),
      step_(series.step),
      capacity_(series.capacity),
      sums_(horizons_.size()) {}

std::size_t ReserveTally::bin_of(double power) const {
  return static_cast<std::size_t>(std::clamp(power / capacity_ * kBins, 0.0, kBins - 1.0));
}

void ReserveTally::add(const Forecast& forecast) {
  const Time now = forecast.issue_time;
  const bool is_sound = known(forecast.observed) && std::ranges::equal(forecast.series.horizons, horizons_) &&
                        !forecast.ramps.empty();
  if (now - std::exchange(last_, now) != step_ || !is_sound) pending_.clear();
  if (!is_sound) return;
  const double power = std::max(forecast.observed, 0.0);
  const bool is_day = forecast.clear_sky_now > kLeastClearShare * capacity_;
  for (Issued& issued : pending_) {
    issued.lowest = std::min(issued.lowest, power);
    const std::size_t h = std::ranges::find(horizons_, now - issued.time) - horizons_.begin();
    if (h == horizons_.size() || !is_day) continue;
    Sums& sums = sums_[h];
    sums.count += 1;
    sums.reserve += issued.reserves[h];
    sums.shortfalls += issued.power - issued.lowest > issued.reserves[h] ? 1 : 0;
    sums.falls[bin_of(issued.power - issued.lowest)] += 1;
    sums.powers[bin_of(issued.power)] += 1;
  }
  while (!pending_.empty() && now - pending_.front().time >= horizons_.back()) pending_.pop_front();
  if (!is_day || (!pending_.empty() && now - pending_.back().time < horizons_.back() / kMostPendingReserves))
    return;
  Issued& issued = pending_.emplace_back(Issued{now, power, power});
  for (const Ramp& ramp : forecast.ramps)
    issued.reserves.push_back(std::max(power - ramp.minimum.knots[Distribution::kP10], 0.0));
}

double ReserveTally::fixed_reserve(const Sums& sums) const {
  std::size_t reserve = kBins - 1;
  for (double beyond = 0; reserve > 0 && beyond + sums.falls[reserve] <= sums.shortfalls; --reserve)
    beyond += sums.falls[reserve];
  double held = 0;
  for (std::size_t power = 0; power < kBins; ++power)
    held += sums.powers[power] * (std::min(power, reserve) + 0.5);
  return held / sums.count * capacity_ / kBins;
}

std::string ReserveTally::json() const {
  return json_list(sums_, [&](const Sums& sums) {
    return JsonObject()
        .number("n", sums.count)
        .number("forecast", sums.reserve / sums.count, 1)
        .number("fixed", fixed_reserve(sums), 1)
        .number("short", sums.shortfalls / sums.count, 4)
        .str();
  });
}

}  // namespace nowcastd
