#include "engine/power/inverter_physics.hpp"

namespace nowcastd {
namespace {

constexpr Duration kModuleOffsetMemory = 20min;  // A few thermal time constants of a module.
constexpr double kDiffuseYield = 0.8;            // The share of the horizontal diffuse light that counts.
constexpr double kReferenceIrradiance = 1000;    // W/m², at which pdc0 is rated.
constexpr double kSpreadScale = 0.5;  // Brings an interval to the size of the members' differences.

// Turning the model costs what was learned of the shade, so an older one takes a larger angle. In degrees.
constexpr double kLeastTurn = 3;
constexpr double kTurnPerDay = 0.25;
constexpr double kMostNeededTurn = 12;

}  // namespace

InverterPhysics::InverterPhysics(const SiteOptions& site, const InverterOptions& inverter, Duration step,
                                 const Stage* sensors)
    : step_(step),
      model_(inverter),
      thermometer_(site.nearest_sensor(Quantity::kTempModule, inverter.location.value_or(site.location))),
      weather_(site, inverter.location.value_or(site.location), step, sensors),
      module_offset_(std::max(1.0, to_seconds(kModuleOffsetMemory) / to_seconds(step))),
      correction_(inverter.pdc0()),
      facing_(inverter.arrays[0].surface) {
  if (inverter.arrays[0].is_assumed)
    orientation_.emplace(site.location.latitude, OrientationFit::Response::kPower);
}

void InverterPhysics::learn_orientation(const Period& period, const InverterLight& light, double metered,
                                        Duration length) {
  if (!orientation_ || light.has_sensors() != light.is_current()) return;
  const Moment& moment = period.moments[period.moments.size() / 2];
  const Irradiance sky =
      light.has_sensors() ? LightSource::sky_of(light.arrays()[0].now(), moment) : moment.clear;
  orientation_->add(sky, moment.sun, weather_.at(period.centre), model_.dc_behind(metered), length);
}

void InverterPhysics::settle() {
  if (orientation_ && orientation_->end_day()) {
    const OrientationFit::Estimate fit = orientation_->estimate();
    fitted_rating_ = fit.rating;
    const double turn = std::min(kLeastTurn + kTurnPerDay * fit.days, kMostNeededTurn);
    if (!fit.surface.resembles(facing_, turn)) {
      model_.turn_to(facing_ = fit.surface);
      correction_.start_from(fit.rating / model_.options().pdc0());
    }
  }
  correction_.settle();
  level_.settle();
}

std::optional<ArrayOptions> InverterPhysics::fitted_array() const {
  if (!known(fitted_rating_)) return std::nullopt;
  return ArrayOptions{.pdc0 = fitted_rating_, .surface = facing_};
}

DcPower InverterPhysics::update(const Tick& tick, const Period& period, const InverterLight& light) {
  weather_.update(tick, period.outside);
  if (!light.is_current()) return {kMissing, kMissing};
  const Weather weather = with_offset(weather_.at(end_of(tick.number, step_)));
  const double temp_module = tick.mean(thermometer_, Quantity::kTempModule);
  DcPower sum;
  for (const Moment& moment : period.moments) {
    if (moment.sun.apparent.up <= kLowestModelledSun) continue;
    for (std::size_t array = 0; array < light.arrays().size(); ++array) {
      const LightSource& source = light.arrays()[array];
      if (!source.live()) return {kMissing, kMissing};
      const Direction normal = model_.normal(array, moment.sun);
      const PlaneIrradiance poa = source.plane_irradiance(source.now(), moment, model_, array, normal);
      Weather actual = weather;
      if (known(temp_module) && array == 0) {
        actual.module_offset += temp_module - model_.temp_cell(poa.global(), weather);
        module_offset_.add(actual.module_offset);
      }
      sum.add(model_.dc(array, poa, moment.sun.apparent.dot(normal), actual), 1.0 / period.moments.size());
    }
  }
  return sum;
}

double InverterPhysics::expected(const DcPower& dc, const Sun& sun) const {
  return known(dc.total()) ? model_.ac(level_.level() * healthy_dc(dc, sun)) : kMissing;
}

Weather InverterPhysics::with_offset(Weather weather) const {
  weather.module_offset = module_offset_.value();
  return weather;
}

Sky InverterPhysics::clear_sky(const Period& period) const {
  const Weather weather = weather_.usual(period.centre);
  Sky sky{.ceiling = model_.options().pac0};
  const double share = 1.0 / period.moments.size();
  for (const auto& [sun, clear] : period.moments) {
    sky.height += share * sun.apparent.up;
    sky.east += share * sun.apparent.east;
    sky.day_phase += share * sun.day_phase;
    if (clear.ghi <= 0) continue;
    PlantCorrection::Factors factors = correction_.settled_at(sun);
    factors = {level_.settled() * factors.direct, level_.settled() * factors.diffuse};
    const double dc = factors.apply(model_.dc(clear, sun, weather));
    const double power = model_.ac(dc);
    sky.headroom += share * std::max(dc * model_.options().efficiency / sky.ceiling - 1, 0.0);
    // With the sun behind the array or a hill, bright clouds give more than a clear sky does.
    const double cloudy = model_.ac(factors.diffuse * model_.options().pdc0() * kDiffuseYield *
                                    bright_diffuse(clear) / kReferenceIrradiance);
    sky.clear += share * power;
    sky.reference += share * std::max(power, cloudy);
  }
  return sky;
}

Prediction InverterPhysics::forecast(const InverterLight& light, std::size_t horizon, const Period& period,
                                     double reference) const {
  const Weather weather = with_offset(weather_.ahead(horizon, period.centre, period.outside));
  // DC power is nearly proportional to the index, so the chain runs once, on the mean. Clipping is not.
  Distribution dc;
  for (std::size_t array = 0; array < light.arrays().size(); ++array) {
    const LightSource& source = light.arrays()[array];
    Distribution index;
    const LightSource::Light then = source.ahead(horizon, index);
    for (const Moment& moment : period.moments) {
      const Direction normal = model_.normal(array, moment.sun);
      const PlaneIrradiance poa = source.plane_irradiance(then, moment, model_, array, normal);
      const double power =
          level_.level() *
          healthy_dc(model_.dc(array, poa, moment.sun.apparent.dot(normal), weather), moment.sun);
      dc.add(index, power / (then.index + 1e-6) / period.moments.size());
    }
  }
  double mean = 0;
  double mean_dc = 0;
  for (std::size_t i = 0; i < Distribution::kSize; ++i) mean_dc += Distribution::kMass[i] * dc.knots[i];
  for (std::size_t i = 0; i < Distribution::kSize; ++i)
    mean += Distribution::kMass[i] * model_.ac(dc.knots[i] + dc.mean - mean_dc);
  const auto departure = [&](std::size_t knot) {
    return kSpreadScale * std::clamp((model_.ac(dc.knots[knot]) - mean) / reference, -kMaxIndex, kMaxIndex);
  };
  return {mean / reference, {departure(Distribution::kP10), departure(Distribution::kP90)}};
}

void InverterPhysics::persist(const Archive& archive, const SiteOptions& site) {
  weather_.persist(archive, site);
  if (thermometer_) archive.of(site.sensors[*thermometer_].id).keep("module offset", module_offset_);
  if (!orientation_) return;
  archive.of(model_.options().meter).keep("orientation", *orientation_, [&](Fields& io) {
    bool tracks = facing_.tracker.has_value();
    Tracker tracker = facing_.tracker.value_or(Tracker{});
    io(facing_.tilt, facing_.azimuth, tracks, tracker.backtrack, fitted_rating_);
    facing_.tracker = tracks ? std::optional(tracker) : std::nullopt;
  });
  model_.turn_to(facing_);
}

}  // namespace nowcastd
