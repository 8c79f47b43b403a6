#include "engine/power/periods.hpp"

namespace nowcastd {
namespace {

constexpr TickNumber kMostKnown = 32;  // Ticks: a third of a day at 15 min.

std::int64_t moments_in(Duration width) { return width > 15min ? Period::kMostMoments : 1; }

}  // namespace

MomentCache::MomentCache(const SiteOptions& site, Duration step, TickNumber ticks)
    : location_(site.location),
      clear_sky_(site.atmosphere, site.location.altitude),
      step_(step),
      known_(ticks, {.moments = std::vector<Moment>(moments_in(step))}) {}

void MomentCache::cover(const Window& window, Period& period) {
  Known& known = known_[ring_slot(tick_holding(window.centre, step_), known_.size())];
  if (known.window != window) {
    const std::int64_t count = std::min(window.count, moments_in(window.width));
    known.window = window;
    known.moments.resize(count);
    for (std::int64_t j = 0; j < count; ++j) {
      const Sun sun = sun_at(location_, window.centre + window.width * (2 * j + 1 - count) / (2 * count));
      known.moments[j] = {sun, clear_sky_(sun)};
    }
  }
  period.centre = window.centre;
  period.moments = known.moments;
}

Periods::Periods(const SiteOptions& site, const ForecastOptions& forecast)
    : moments_(site, forecast.step, std::min(forecast.horizons.back() / forecast.step + 1, kMostKnown)),
      horizons_(forecast.horizons),
      periods_(forecast.horizons.size() + 1) {}

void Periods::update(const Cadence& cadence, Time now) {
  for (std::size_t i = 0; i < periods_.size(); ++i) {
    Period& period = periods_[i];
    moments_.cover(cadence.window(i == 0 ? 0ms : horizons_[i - 1]), period);
    const auto first_to_tell = [&](Quantity quantity) {
      double value = kMissing;
      for (const OutsideSource& source : sources_) {
        if (source.options().quantity == quantity)
          value = known_or(value, source.series().over(period.centre, 0ms, now).value);
      }
      return value;
    };
    period.outside = {first_to_tell(Quantity::kTempAir), first_to_tell(Quantity::kWindSpeed)};
  }
}

}  // namespace nowcastd
