#include "engine/options.hpp"

#include <algorithm>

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

std::vector<ForecastOptions> default_forecasts(const std::vector<SensorOptions>& sensors) {
  std::vector<Duration> intervals;
  for (const SensorOptions& sensor : sensors) {
    if (is_irradiance(sensor.quantity))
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
