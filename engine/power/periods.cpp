#include "engine/power/periods.hpp"

namespace nowcastd {

Periods::Periods(const SiteOptions& site, const ForecastOptions& forecast)
    : location_(site.location),
      clear_sky_(site.atmosphere, site.location.altitude),
      horizons_(forecast.horizons),
      periods_(forecast.horizons.size() + 1) {}

void Period::cover(const Window& window, const Location& location, const ClearSky& clear_sky) {
  const std::int64_t count = std::min(window.count, window.width > 15min ? kMostMoments : 1);
  centre = window.centre;
  moments.resize(count);
  for (std::int64_t j = 0; j < count; ++j) {
    const Sun sun = sun_at(location, window.centre + window.width * (2 * j + 1 - count) / (2 * count));
    moments[j] = {sun, clear_sky(sun)};
  }
}

void Periods::update(const Cadence& cadence, Time now) {
  for (std::size_t i = 0; i < periods_.size(); ++i) {
    Period& period = periods_[i];
    period.cover(cadence.window(i == 0 ? 0ms : horizons_[i - 1]), location_, clear_sky_);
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
