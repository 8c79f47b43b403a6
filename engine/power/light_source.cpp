#include "engine/power/light_source.hpp"

namespace nowcastd {
namespace {

/// An array's side over its time constant, in m/s.
constexpr double kCrossingSpeed = 2 * std::numbers::pi * 0.02 * 100;

// A sensor in the right plane is worth some more distance than a GHI sensor, but not another part of the
// plant.
constexpr double kPlaneDistanceRatio = 2;
constexpr double kPlaneDistance = 100;  // m

constexpr double kLowestSun = 0.05;  // A sine, which keeps the division by it from magnifying noise.

std::optional<std::size_t> first_of(const std::vector<std::size_t>& stations) {
  return stations.empty() ? std::nullopt : std::optional(stations[0]);
}

}  // namespace

std::optional<LightSource> LightSource::find(const Stage& sensors, const Surface& surface,
                                             const Offset& place, double side) {
  const Layout& layout = sensors.layout();
  std::vector<std::size_t> in_plane = layout.targets_near(place, Quantity::kPoaGlobal);
  std::erase_if(in_plane, [&](std::size_t i) { return !layout.stations[i].surface.resembles(surface); });
  std::vector<std::size_t> others = layout.targets_near(place, Quantity::kGhi);
  if (others.empty()) others = layout.targets_near(place, Quantity::kPoaGlobal);
  if (others.empty()) return std::nullopt;

  const auto metres = [&](std::size_t i) { return distance(layout.stations[i].position, place); };
  const bool use_plane = !in_plane.empty() && metres(in_plane[0]) <= kPlaneDistanceRatio * metres(others[0]) +
                                                                         side + kPlaneDistance;
  return LightSource(sensors, use_plane ? in_plane : others, place, side, use_plane);
}

LightSource::LightSource(const Stage& stage, std::span<const std::size_t> stations, const Offset& place,
                         double side, bool in_plane)
    : stage_(&stage),
      interpolator_(stage.layout(), stations, place, side),
      in_plane_(in_plane),
      dni_(first_of(stage.layout().targets_near(place, Quantity::kDni))),
      dhi_(first_of(stage.layout().targets_near(place, Quantity::kDhi))),
      kept_per_tick_(std::exp(-to_seconds(stage.layout().step) * kCrossingSpeed / side)) {}

void LightSource::update() {
  const ModelInputs& inputs = stage_->inputs();
  interpolator_.update(inputs);
  const double index = std::max(
      interpolator_.interpolate([&](std::size_t i) { return inputs.stations[i].history.latest(); }), 0.0);
  const auto smoothed = [&](double before, double value) {
    return known(before) ? mix(value, before, kept_per_tick_) : value;
  };
  const auto measured = [&](std::optional<std::size_t> i) {
    return i ? inputs.stations[*i].index : kMissing;
  };
  now_ = {live() ? smoothed(now_.index, index) : kMissing, smoothed(now_.dni, measured(dni_)),
          smoothed(now_.dhi, measured(dhi_))};
}

LightSource::Light LightSource::ahead(std::size_t horizon, Distribution& index) const {
  const auto forecast = [&](std::size_t station) -> const Distribution& {
    return stage_->ensemble().forecasts(station)[horizon];
  };
  const double kept = known(now_.index) ? std::pow(kept_per_tick_, stage_->layout().horizons[horizon]) : 0;
  index = Distribution::normal(kept * known_or(now_.index, 0), 0);
  for (const auto& [station, weight] : interpolator_.terms())
    index.add(forecast(station), (1 - kept) * weight);

  const auto part = [&](std::optional<std::size_t> station, double now) {
    return known(now) ? mix(forecast(*station).mean, now, kept) : kMissing;
  };
  return {std::max(index.mean, 0.0), part(dni_, now_.dni), part(dhi_, now_.dhi)};
}

Irradiance LightSource::sky_of(const Light& light, const Moment& moment) {
  const auto& [sun, clear] = moment;
  Irradiance sky = erbs(light.index * clear.ghi, sun);
  const double height = std::max(sun.apparent.up, kLowestSun);
  if (known(light.dni) || known(light.dhi)) {
    const double beam =
        known(light.dni) ? light.dni * clear.dni * height : sky.ghi - light.dhi * bright_diffuse(clear);
    sky.dni = std::clamp(beam, 0.0, std::min(sky.ghi, sun.dni_extra * height)) / height;
    sky.dhi = sky.ghi - sky.dni * height;
  }
  return sky;
}

PlaneIrradiance LightSource::plane_irradiance(const Light& light, const Moment& moment,
                                              const InverterModel& model, std::size_t array,
                                              const Direction& normal) const {
  const auto& [sun, clear] = moment;
  const PlaneIrradiance poa = model.plane(array, sky_of(light, moment), sun, normal);
  if (!in_plane_ || poa.global() <= 0) return poa;

  // The sensor gives the total. The model only says how much of it is direct.
  const double scale = light.index * plane_reference(clear, sun, normal) / poa.global();
  return {scale * poa.direct, scale * poa.diffuse};
}

}  // namespace nowcastd
