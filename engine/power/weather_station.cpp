#include "engine/power/weather_station.hpp"

namespace nowcastd {
namespace {

// How long a departure from the diurnal cycle lasts: an air mass stays, and a gusty spell does not.
constexpr Duration kTemperaturePersistence = 12h;
constexpr Duration kWindPersistence = 2h;
constexpr double kLastingError =
    0.5;  // The share of an outside forecast's present error that is the site's own.

}  // namespace

WeatherStation::WeatherStation(const SiteOptions& site, const Location& place, Duration step,
                               const Stage* models)
    : models_(models),
      step_(step),
      temp_air_{.sensor = site.nearest_sensor(Quantity::kTempAir, place),
                .cycle = {Weather{}.temp_air, step, kTemperaturePersistence}},
      wind_speed_{.sensor = site.nearest_sensor(Quantity::kWindSpeed, place),
                  .cycle = {Weather{}.wind_speed, step, kWindPersistence}} {
  for (Variable* variable : {&temp_air_, &wind_speed_}) {
    if (models == nullptr || !variable->sensor) continue;
    const std::vector<Station>& instruments = models->layout().instruments;
    variable->instrument = std::ranges::find(instruments, site.sensors[*variable->sensor].id, &Station::id) -
                           instruments.begin();
  }
}

void WeatherStation::update(const Tick& tick, const Weather& outside) {
  const auto follow = [&](Variable& variable, Quantity quantity, double forecast) {
    const double measured = tick.mean(variable.sensor, quantity);
    variable.cycle.add(end_of(tick.number, step_), variable.sensor ? measured : forecast);
    variable.outside_error = known_or(measured - forecast, 0);
  };
  follow(temp_air_, Quantity::kTempAir, outside.temp_air);
  follow(wind_speed_, Quantity::kWindSpeed, outside.wind_speed);
}

Weather WeatherStation::at(Time time) const {
  return {temp_air_.cycle.forecast(time), std::max(wind_speed_.cycle.forecast(time), 0.0)};
}

Weather WeatherStation::ahead(std::size_t horizon, Time time, const Weather& outside) const {
  const auto forecast = [&](const Variable& variable, double told, double fallback) {
    if (known(told)) return told + kLastingError * variable.outside_error;
    if (!variable.instrument) return fallback;
    return known_or(models_->ensemble().forecast_weather(*variable.instrument, horizon), fallback);
  };
  const Weather by_cycle = at(time);
  const QuantityInfo& possible = info(Quantity::kTempAir);
  return {
      std::clamp(forecast(temp_air_, outside.temp_air, by_cycle.temp_air), possible.lowest, possible.highest),
      std::max(forecast(wind_speed_, outside.wind_speed, by_cycle.wind_speed), 0.0)};
}

Weather WeatherStation::usual(Time time) const {
  return {temp_air_.cycle.usual(time), std::max(wind_speed_.cycle.usual(time), 0.0)};
}

void WeatherStation::persist(const Archive& archive, const SiteOptions& site) {
  for (Variable* variable : {&temp_air_, &wind_speed_}) {
    if (variable->sensor) archive.of(site.sensors[*variable->sensor].id).keep("course", variable->cycle);
  }
  const bool is_told = !std::ranges::all_of(site.outside_forecasts, &OutsideOptions::is_light);
  if (is_told && !temp_air_.sensor) archive.keep("outside air", temp_air_.cycle);
  if (is_told && !wind_speed_.sensor) archive.keep("outside wind", wind_speed_.cycle);
}

}  // namespace nowcastd
