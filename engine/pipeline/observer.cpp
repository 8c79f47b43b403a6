#include "engine/pipeline/observer.hpp"

#include "engine/samples/sensor_sky.hpp"

namespace nowcastd {
namespace {

constexpr double kSin3 = 0.052336;  // Below 3° the index says more about the horizon than about clouds.
constexpr double kTypicalClearSky = 600;
constexpr TickNumber kWarmUpTicks = 200;

Layout layout_of(const SiteOptions& site, const ForecastOptions& forecast) {
  Layout layout{.step = forecast.step, .leave_out = forecast.leave_out, .complex_ar = forecast.complex_ar};
  for (const Duration horizon : forecast.horizons) layout.horizons.push_back(horizon / forecast.step);
  for (const SensorOptions& sensor : site.sensors) {
    layout.has_weather |=
        (sensor.quantity == Quantity::kRelativeHumidity || sensor.quantity == Quantity::kTempAir);
    if (!is_irradiance(sensor.quantity)) continue;
    layout.has_substeps |= sensor.interval < forecast.step;
    layout.has_diffuse |= sensor.quantity == Quantity::kDni || sensor.quantity == Quantity::kDhi;
    layout.stations.push_back({.id = sensor.id,
                               .quantity = sensor.quantity,
                               .position = offset_from(site.location, sensor.location),
                               .is_target = sensor.interval <= forecast.step});
  }
  return layout;
}

std::optional<std::size_t> nearest_station(const Layout& layout, std::size_t station, Quantity quantity) {
  for (const std::size_t other : layout.nearest(station, layout.stations.size())) {
    if (layout.stations[other].quantity == quantity) return other;
  }
  return std::nullopt;
}

std::optional<std::size_t> nearest_sensor(const SiteOptions& site, const Location& place, Quantity quantity) {
  const auto remoteness = [&](const SensorOptions& sensor) {
    return sensor.quantity == quantity ? distance(offset_from(place, sensor.location), {}) : kInfinity;
  };
  const auto best = std::ranges::min_element(site.sensors, {}, remoteness);
  return best->quantity == quantity ? std::optional<std::size_t>(best - site.sensors.begin()) : std::nullopt;
}

}  // namespace

Observer::Observer(const SiteOptions& site, const ForecastOptions& forecast)
    : site_(&site), layout_(layout_of(site, forecast)), scene_(layout_) {
  for (std::size_t i = 0; i < site.sensors.size(); ++i) {
    const SensorOptions& sensor = site.sensors[i];
    if (!is_irradiance(sensor.quantity)) continue;
    const std::size_t station = sources_.size();
    const std::optional<std::size_t> dni = nearest_station(layout_, station, Quantity::kDni);
    const Companions companions{
        .ghi = nearest_station(layout_, dni.value_or(station), Quantity::kGhi),
        .dni = dni,
        .dhi = nearest_station(layout_, station, Quantity::kDhi),
        .humidity = nearest_sensor(site, sensor.location, Quantity::kRelativeHumidity),
        .temperature = nearest_sensor(site, sensor.location, Quantity::kTempAir)};
    sources_.push_back({i, sensor_sky(sensor, site.atmosphere, forecast.step, forecast.horizons.back()),
                        GapFiller(layout_, station), ClueTracker(forecast.step), companions});
  }
}

void Observer::observe(const Tick& tick) {
  if (tick.number != scene_.tick + 1) {
    for (StationView& view : scene_.stations) view.history.interrupt();
  }
  scene_.tick = tick.number;
  for (std::size_t i = 0; i < sources_.size(); ++i) observe_station(i, tick.readings[sources_[i].sensor]);
  for (std::size_t i = 0; i < sources_.size(); ++i) describe_station(i, tick);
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
    if (view.ahead[h].reference > 0) view.usual_ahead[h] = source.profile.at(view.ahead[h].day_phase);
  }

  view.index = kMissing;
  view.weight = square(view.sky.reference / kTypicalClearSky);
  if (view.sky.height < kSin3) return view.history.interrupt();
  view.usual = source.profile.at(view.sky.day_phase);
  if (reading.empty()) return;

  const auto index_of = [](double value, const Sky& sky) {
    return std::clamp(value / sky.reference, 0.0, kMaxIndex);
  };
  view.index = index_of(source.observed, view.sky);
  const Sky last = source.sky.over(regular_window(sensor, reading.newest_time(), 1));
  const double newest = last.height > kSin3 ? index_of(reading.newest_value(), last) : view.index;
  source.tracker.add_index(view.index, newest, reading.roughness() / view.sky.reference, view.clues);
  if (view.history.current())
    source.profile.add(view.sky.day_phase, view.index, square(view.clues[clue::kUnrest2]), layout_.step);
  view.history.add_measured(view.index);
  view.doubt = view.blindness = 0;
  ++source.experience;
}

void Observer::describe_station(std::size_t station, const Tick& tick) {
  Source& source = sources_[station];
  StationView& view = scene_.stations[station];
  const auto air = [&](std::optional<std::size_t> sensor) {
    return sensor ? tick.readings[*sensor].mean(site_->sensors[*sensor].quantity) : kMissing;
  };
  if (layout_.has_weather)
    source.tracker.add_air(air(source.companions.humidity), air(source.companions.temperature), view.clues);
  if (view.sky.height < kSin3) return;

  if (known(view.index)) {
    source.filler.learn(scene_);
  } else {
    const GapFiller::Estimate estimate = source.filler.estimate(scene_);
    view.history.add_estimate(estimate.index);
    source.tracker.add_index(estimate.index, estimate.index, square(view.clues[clue::kRoughness]),
                             view.clues);
    view.doubt = estimate.doubt;
    view.blindness = estimate.blindness;
  }
  if (layout_.has_diffuse) source.tracker.add_diffuse(diffuse_index(source.companions), view.clues);

  double sum = 0;
  double squares = 0;
  const std::span<const std::size_t> neighbours = source.filler.neighbours();
  for (const std::size_t other : neighbours) {
    const double gap = scene_.stations[other].history.latest() - view.history.latest();
    sum += gap / neighbours.size();
    squares += square(gap) / neighbours.size();
  }
  view.clues[clue::kNeighbours] = sum;
  view.clues[clue::kPatchiness] = std::sqrt(std::max(squares - square(sum), 0.0));
}

double Observer::diffuse_index(const Companions& companions) const {
  const auto view = [&](std::optional<std::size_t> station) {
    return station && known(scene_.stations[*station].index) ? &scene_.stations[*station] : nullptr;
  };
  const StationView* ghi = view(companions.ghi);
  const StationView* dni = view(companions.dni);
  if (const StationView* dhi = view(companions.dhi))
    return dhi->index * (ghi != nullptr ? dhi->sky.reference / ghi->sky.reference : 0.45);
  if (ghi == nullptr || dni == nullptr) return kMissing;
  return ghi->index - std::min(dni->index * dni->sky.reference * dni->sky.height / ghi->sky.reference, 1.3);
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
