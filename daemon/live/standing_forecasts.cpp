#include "daemon/live/standing_forecasts.hpp"

#include "adapters/publishers/forecast_json.hpp"
#include "adapters/publishers/topic_names.hpp"

namespace nowcastd {

void StandingForecasts::note(const Forecast& forecast) {
  const Series& series = forecast.series;
  if (series.step < 1min) return;
  StandingForecast& kept = forecasts_[forecast_topic(series.site, series.forecast, series.target)];
  kept.issued = forecast.issue_time;
  kept.until = forecast.issue_time + series.step;
  ForecastJson(series).encode(forecast, 0, kept.json);  // The next run counts from 1.
}

const StandingForecasts::ByTopic& StandingForecasts::at(Time now) {
  std::erase_if(forecasts_, [&](const auto& entry) {
    return now < entry.second.issued - 1min || entry.second.until <= now;
  });
  return forecasts_;
}

}  // namespace nowcastd
