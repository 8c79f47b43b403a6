#include "engine/options.hpp"

#include <algorithm>

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

/// The `wishes`, each rounded to a whole number of steps.
ForecastOptions rounded_forecast(std::string id, Duration step, std::initializer_list<Duration> wishes) {
  ForecastOptions forecast{.id = std::move(id), .step = step};
  for (const Duration wish : wishes) {
    const Duration horizon = std::max(step, (wish + step / 2) / step * step);
    if (forecast.horizons.empty() || horizon > forecast.horizons.back()) forecast.horizons.push_back(horizon);
  }
  return forecast;
}

}  // namespace

Duration SiteOptions::grace_for(const SensorOptions& sensor) const {
  return grace.value_or(std::clamp<Duration>(sensor.interval / 5, 2s, 2min));
}

std::optional<std::size_t> SiteOptions::find_sensor(std::string_view sensor_id) const {
  const auto found = std::ranges::find(sensors, sensor_id, &SensorOptions::id);
  return found == sensors.end() ? std::nullopt : std::optional<std::size_t>(found - sensors.begin());
}

std::optional<std::size_t> SiteOptions::find_outside(std::string_view source_id) const {
  const auto found = std::ranges::find(outside_forecasts, source_id, &OutsideOptions::id);
  return found == outside_forecasts.end() ? std::nullopt
                                          : std::optional<std::size_t>(found - outside_forecasts.begin());
}

std::optional<std::size_t> SiteOptions::nearest_sensor(Quantity quantity, const Location& place) const {
  const auto best = std::ranges::min_element(sensors, {}, [&](const SensorOptions& sensor) {
    return sensor.quantity == quantity ? distance(offset_from(place, sensor.location), {}) : kInfinity;
  });
  return best->quantity == quantity ? std::optional<std::size_t>(best - sensors.begin()) : std::nullopt;
}

bool SiteOptions::is_source(const SensorOptions& sensor) const {
  return is_irradiance(sensor.quantity) ||
         std::ranges::count(inverters, sensor.id, &InverterOptions::meter) > 0;
}

std::vector<ForecastOptions> default_forecasts(const SiteOptions& site) {
  std::vector<Duration> intervals;
  for (const SensorOptions& sensor : site.sensors) {
    if (site.is_source(sensor))
      intervals.emplace_back(std::max(1s, std::chrono::ceil<std::chrono::seconds>(sensor.interval)));
  }
  if (intervals.empty()) return {};
  const auto [fastest, slowest] = std::ranges::minmax(intervals);

  std::vector<ForecastOptions> forecasts;
  if (fastest < 1min) {
    forecasts.push_back(rounded_forecast("fast", fastest, {fastest, 5s, 10s, 30s, 1min, 2min, 5min}));
  } else if (fastest <= 5min) {
    forecasts.push_back(rounded_forecast("fast", fastest, {fastest, 5min, 15min, 30min, 1h}));
  }
  const Duration step = std::max<Duration>(fastest <= 5min ? 15min : fastest, slowest);
  forecasts.push_back(rounded_forecast("slow", step, {step, 30min, 1h, 2h, 3h, 6h}));
  return forecasts;
}

}  // namespace nowcastd
