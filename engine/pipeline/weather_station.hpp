#pragma once

#include "engine/estimation/daily_course.hpp"
#include "engine/pipeline/irradiance_stage.hpp"
#include "engine/power/inverter_model.hpp"

namespace nowcastd {

/// The air temperature and wind speed at one place, now and ahead, from the nearest sensors of each.
class WeatherStation {
 public:
  WeatherStation(const SiteOptions& site, const Location& place, Duration step)
      : thermometer_(site.nearest_sensor(Quantity::kTempAir, place)),
        anemometer_(site.nearest_sensor(Quantity::kWindSpeed, place)),
        step_(step),
        temp_air_(Weather{}.temp_air, step, 12h),
        wind_speed_(Weather{}.wind_speed, step, 2h) {}

  void update(const Tick& tick) {
    temp_air_.add(end_of(tick.number, step_), tick.mean(thermometer_, Quantity::kTempAir));
    wind_speed_.add(end_of(tick.number, step_), tick.mean(anemometer_, Quantity::kWindSpeed));
  }

  Weather at(Time time) const {
    return {temp_air_.forecast(time), std::max(wind_speed_.forecast(time), 0.0)};
  }
  /// By `cstf` where that runs, and else by the daily course.
  Weather ahead(std::size_t horizon, Time time, const IrradianceStage& sensors) const {
    const auto forecast = [&](std::optional<std::size_t> sensor, double fallback) {
      return sensor ? known_or(sensors.forecast_weather(*sensor, horizon), fallback) : fallback;
    };
    const Weather course = at(time);
    return {std::clamp(forecast(thermometer_, course.temp_air), -90.0, 65.0),
            std::max(forecast(anemometer_, course.wind_speed), 0.0)};
  }

  Weather usual(Time time) const { return {temp_air_.usual(time), std::max(wind_speed_.usual(time), 0.0)}; }

  void persist(const Archive& archive, const SiteOptions& site) {
    if (thermometer_) archive.of(site.sensors[*thermometer_].id).keep("course", temp_air_);
    if (anemometer_) archive.of(site.sensors[*anemometer_].id).keep("course", wind_speed_);
  }

 private:
  std::optional<std::size_t> thermometer_;
  std::optional<std::size_t> anemometer_;
  Duration step_;
  DailyCourse temp_air_;
  DailyCourse wind_speed_;
};

}  // namespace nowcastd
