#include "engine/pipeline/observer.hpp"

#include "engine/samples/sensor_sky.hpp"

namespace nowcastd {
namespace {

constexpr double kSin3 = 0.052336;  // Below 3° the index says more about the horizon than about clouds.
constexpr double kTypicalClearSky = 600;
constexpr TickNumber kWarmUpTicks = 200;

Layout layout_of(const SiteOptions& site, const ForecastOptions& forecast) {
  Layout layout{.step = forecast.step, .complex_ar = forecast.complex_ar};
  for (const Duration horizon : forecast.horizons) layout.horizons.push_back(horizon / forecast.step);
  for (const SensorOptions& sensor : site.sensors) {
    if (!is_irradiance(sensor.quantity)) continue;
    layout.stations.push_back({.id = sensor.id,
                               .quantity = sensor.quantity,
                               .position = offset_from(site.location, sensor.location),
                               .is_target = sensor.interval <= forecast.step});
  }
  return layout;
}

}  // namespace

Observer::Observer(const SiteOptions& site, const ForecastOptions& forecast)
    : site_(&site), layout_(layout_of(site, forecast)), scene_(layout_) {
  for (std::size_t i = 0; i < site.sensors.size(); ++i) {
    const SensorOptions& sensor = site.sensors[i];
    if (!is_irradiance(sensor.quantity)) continue;
    sources_.push_back({i, sensor_sky(sensor, site.atmosphere, forecast.step, forecast.horizons.back())});
  }
}

void Observer::observe(const Tick& tick) {
  if (tick.number != scene_.tick + 1) {
    for (StationView& view : scene_.stations) view.history.interrupt();
  }
  scene_.tick = tick.number;
  for (std::size_t i = 0; i < sources_.size(); ++i) observe_station(i, tick.readings[sources_[i].sensor]);
  any_live_ = !std::ranges::all_of(sources_, [&](const Source& source) { return is_out(source); });
  observe_weather(tick);
}

void Observer::observe_station(std::size_t station, const Reading& reading) {
  Source& source = sources_[station];
  StationView& view = scene_.stations[station];
  const SensorOptions& sensor = site_->sensors[source.sensor];

  source.observed = reading.mean(sensor.quantity);
  if (!reading.empty()) {
    source.last_heard = scene_.tick;
    source.phase = (end_of(scene_.tick, layout_.step) - reading.newest_time()) % sensor.interval;
  }

  const Window due = window(station);
  view.sky = source.sky.over(reading.empty() ? due : reading.window(sensor));
  for (std::size_t h = 0; h < view.ahead.size(); ++h) {
    view.ahead[h] = source.sky.over({due.centre + layout_.horizons[h] * layout_.step, due.width, due.count});
  }

  view.index = kMissing;
  view.weight = square(view.sky.reference / kTypicalClearSky);
  if (view.sky.height < kSin3) {
    view.history.interrupt();
  } else if (reading.empty()) {
    view.history.add_estimate(view.history.latest());
  } else {
    view.index = std::clamp(source.observed / view.sky.reference, 0.0, kMaxIndex);
    view.history.add_measured(view.index);
    ++source.experience;
  }
}

void Observer::observe_weather(const Tick& tick) {
  const auto measured = [&](Quantity quantity, double fallback) {
    for (std::size_t i = 0; i < tick.readings.size(); ++i) {
      if (site_->sensors[i].quantity == quantity && !tick.readings[i].empty())
        return tick.readings[i].mean(quantity);
    }
    return fallback;
  };
  weather_ = {measured(Quantity::kTempAir, weather_.temp_air),
              measured(Quantity::kWindSpeed, weather_.wind_speed)};
  scene_.wind_from =
      site_->wind_from ? *site_->wind_from : measured(Quantity::kWindDirection, scene_.wind_from);
}

Window Observer::window(std::size_t station) const {
  const SensorOptions& sensor = site_->sensors[sources_[station].sensor];
  const Time end = end_of(scene_.tick, layout_.step);
  if (sensor.interval > layout_.step) return {end};
  return regular_window(sensor, end - sources_[station].phase, layout_.step / sensor.interval);
}

bool Observer::is_out(const Source& source) const {
  const TickNumber missed = scene_.tick - source.last_heard;
  return missed >= 3 || missed * layout_.step >= 1min;
}

ForecastStatus Observer::status(std::size_t station) const {
  if (!any_live_) return ForecastStatus::kStale;
  if (is_out(sources_[station])) return ForecastStatus::kDegraded;
  const bool young = sources_[station].experience < kWarmUpTicks + layout_.horizons.back();
  return young ? ForecastStatus::kWarmingUp : ForecastStatus::kOk;
}

}  // namespace nowcastd
