#include "engine/pipeline/irradiance_stage.hpp"

#include "engine/samples/sensor_sky.hpp"

namespace nowcastd {
namespace {

constexpr double kLowestSun = 0.05;  // A sine. Below it, one sample's index is mostly noise.
constexpr double kLowestDiffuseIndex =
    -0.5;  // GHI less the beam can be negative, when two sensors see different clouds.

/// The field's index where a sensor reads 0. A cloud takes all of the beam, and leaves this much of the
/// global light.
double shaded_index(Quantity quantity) { return quantity == Quantity::kDni ? 0.3 : 0; }

bool is_weather(Quantity quantity) {
  using enum Quantity;
  return quantity == kTempAir || quantity == kWindSpeed || quantity == kWindDirection ||
         quantity == kRelativeHumidity;
}

std::optional<std::size_t> nearest_station(const Layout& layout, std::size_t station, Quantity quantity) {
  for (const std::size_t other : layout.nearest(station, layout.stations.size())) {
    if (layout.stations[other].quantity == quantity) return other;
  }
  return std::nullopt;
}

}  // namespace

Layout irradiance_layout(const SiteOptions& site, const ForecastOptions& forecast) {
  Layout layout = empty_layout(site, forecast);
  for (const SensorOptions& sensor : site.sensors) {
    const Station station{.id = sensor.id,
                          .quantity = sensor.quantity,
                          .position = offset_from(site.location, sensor.location),
                          .is_target = sensor.interval <= forecast.step,
                          .surface = sensor.surface};
    if (is_weather(sensor.quantity)) layout.instruments.push_back(station);
    layout.has_weather |=
        sensor.quantity == Quantity::kRelativeHumidity || sensor.quantity == Quantity::kTempAir;
    if (!is_irradiance(sensor.quantity)) continue;
    layout.has_substeps |= sensor.interval < forecast.step;
    layout.has_diffuse |= sensor.quantity == Quantity::kDni || sensor.quantity == Quantity::kDhi;
    layout.stations.push_back(station);
  }
  if (layout.targets_near({}, Quantity::kGhi).empty()) return layout;
  for (const PointOptions& point : site.points)
    layout.points.push_back({point.id, Quantity::kGhi, offset_from(site.location, point.location)});
  return layout;
}

IrradianceStage::IrradianceStage(const SiteOptions& site, const ForecastOptions& forecast,
                                 const Reporting& reporting, SiteField* field)
    : site_(&site),
      stage_(in_field(irradiance_layout(site, forecast), field), reporting),
      vane_(site.nearest_sensor(Quantity::kWindDirection, site.location)),
      ahead_(forecast.horizons.size()) {
  const Layout& layout = stage_.layout();
  for (std::size_t i = 0; i < site.sensors.size(); ++i) {
    const SensorOptions& sensor = site.sensors[i];
    if (is_weather(sensor.quantity)) instruments_.push_back(i);
    if (!is_irradiance(sensor.quantity)) continue;
    const std::size_t station = sources_.size();
    const std::optional<std::size_t> dni = nearest_station(layout, station, Quantity::kDni);
    sources_.push_back({.sensor = i,
                        .cadence = {sensor, forecast.step},
                        .sky = sensor_sky(sensor, site.atmosphere, forecast.step, forecast.horizons.back()),
                        .link = {field, sensor.id},
                        .ghi = nearest_station(layout, dni.value_or(station), Quantity::kGhi),
                        .dni = dni,
                        .dhi = nearest_station(layout, station, Quantity::kDhi),
                        .humidity = site.nearest_sensor(Quantity::kRelativeHumidity, sensor.location),
                        .temperature = site.nearest_sensor(Quantity::kTempAir, sensor.location)});
    if (!layout.stations[station].is_target) continue;
    for (const std::string& model : reporting.models) {
      outputs_.emplace_back(station, series_of(site, forecast, sensor.id, model, sensor.quantity), &stage_);
    }
  }
}

void IrradianceStage::observe(const Tick& tick) {
  for (Source& source : sources_) source.cadence.follow(tick.number, tick.readings[source.sensor]);
  stage_.begin(tick.number, sources_[0].cadence.window().centre);
  double& wind_from = stage_.inputs().wind_from;
  wind_from = site_->wind_from.value_or(known_or(tick.mean(vane_, Quantity::kWindDirection), wind_from));
  std::ranges::transform(instruments_, stage_.inputs().weather.begin(),
                         [&](std::size_t i) { return tick.mean(i, site_->sensors[i].quantity); });
  for (std::size_t i = 0; i < sources_.size(); ++i) look_at_sky(i, tick);
  for (std::size_t i = 0; i < sources_.size(); ++i) stage_.measure(i, measure(i, tick));
  stage_.finish();
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    const double index = mix(shaded_index(sensor(i).quantity), 1, stage_.view(i).index);
    sources_[i].link.observe(index, ProbeReading::Limit::kNone, sensor(i), tick.readings[sources_[i].sensor]);
  }
}

void IrradianceStage::predict() {
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    const FieldLink& link = sources_[i].link;
    const double shaded = shaded_index(sensor(i).quantity);
    link.forecast(stage_.layout(), link.linked() ? link.gain() / (1 - shaded) : kMissing,
                  -shaded / (1 - shaded), stage_.view(i));
  }
  stage_.predict();
}

void IrradianceStage::look_at_sky(std::size_t station, const Tick& tick) {
  Source& source = sources_[station];
  StationView& view = stage_.view(station);
  const Reading& reading = tick.readings[source.sensor];
  source.observed = reading.mean(sensor(station).quantity);

  view.sky = source.sky.over(reading.empty() ? source.cadence.window() : reading.window(sensor(station)));
  const Layout& layout = stage_.layout();
  for (std::size_t h = 0; h < view.ahead.size(); ++h)
    view.ahead[h] = source.sky.over(source.cadence.window(layout.horizons[h] * layout.step));
}

Measurement IrradianceStage::measure(std::size_t station, const Tick& tick) {
  Source& source = sources_[station];
  const Reading& reading = tick.readings[source.sensor];
  Measurement measurement{.value = source.observed,
                          .roughness = reading.roughness(),
                          .diffuse = diffuse_index(source),
                          .humidity = tick.mean(source.humidity, Quantity::kRelativeHumidity),
                          .temperature = tick.mean(source.temperature, Quantity::kTempAir)};
  if (reading.count() > 1) {
    const Sky last = source.sky.over(regular_window(sensor(station), reading.newest_time(), 1));
    if (last.height > kLowestSun) measurement.newest = reading.newest_value() / last.reference;
  }
  return measurement;
}

/// The diffuse irradiance over the clear-sky GHI.
double IrradianceStage::diffuse_index(const Source& source) const {
  constexpr double kDiffuseReferenceShare = 0.45;  // Of the clear-sky GHI, roughly.
  const auto value = [&](std::optional<std::size_t> station) {
    return station ? sources_[*station].observed : kMissing;
  };
  const auto sky = [&](std::optional<std::size_t> station) { return stage_.inputs().stations[*station].sky; };
  double index = kMissing;
  if (known(value(source.dhi))) {
    index = value(source.dhi) /
            (source.ghi ? sky(source.ghi).reference : sky(source.dhi).reference / kDiffuseReferenceShare);
  } else if (known(value(source.ghi) + value(source.dni))) {
    index = (value(source.ghi) - value(source.dni) * sky(source.dni).height) / sky(source.ghi).reference;
  }
  return known(index) ? std::clamp(index, kLowestDiffuseIndex, kMaxIndex) : kMissing;
}

void IrradianceStage::issue(bool wanted, const ForecastSink& sink) {
  for (SeriesOutput& output : outputs_) {
    const std::size_t station = output.station();
    const StationView& view = stage_.view(station);
    if (wanted) stage_.forecast(output.series().model, station, ahead_);
    output.pass({.tick = stage_.inputs().tick,
                 .status = stage_.status(station),
                 .observed = sources_[station].observed,
                 .truth = sources_[station].observed,
                 .sky = view.sky,
                 .skies = view.ahead,
                 .ahead = std::span(ahead_).first(wanted ? ahead_.size() : 0)},
                sink);
  }
}

OutlookSubject IrradianceStage::outlook_subject() const {
  const Layout& layout = stage_.layout();
  const std::size_t station = layout.targets_near({}, layout.stations[layout.targets()[0]].quantity)[0];
  auto sky = [curve = sensor_sky(sensor(station), site_->atmosphere, 15min, 0ms)](Time centre,
                                                                                  Duration width) mutable {
    return curve.over({centre, width, 3});
  };
  return {layout.stations[station].id, &stage_, station, sky, [](Time /*time*/) { return 1.0; }};
}

void IrradianceStage::persist(const Archive& archive) {
  stage_.persist(archive);
  for (std::size_t i = 0; i < sources_.size(); ++i)
    archive.of(sensor(i).id).keep("cadence", sources_[i].cadence);
}

}  // namespace nowcastd
