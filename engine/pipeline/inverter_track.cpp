#include "engine/pipeline/inverter_track.hpp"

#include <utility>

namespace nowcastd {
namespace {

constexpr double kWattsPerSquareMetre = 50;  // Of ground, with the gaps between rows.
constexpr double kNearLimit = 0.97;

/// A correction holds only for the data sheet that it corrects.
std::string data_sheet(const InverterOptions& inverter) {
  std::vector<std::string> figures{std::to_string(inverter.efficiency),
                                   inverter.tascikaraoglu ? "other" : ""};
  for (const ArrayOptions& array : inverter.arrays) {
    for (const double figure : {array.pdc0, array.losses, array.surface.tilt, array.surface.azimuth})
      figures.push_back(std::to_string(figure));
    figures.emplace_back(array.surface.tracker ? "tracker" : "");
  }
  return fingerprint(figures);
}

Location location_of(const SiteOptions& site, const InverterOptions& inverter) {
  return inverter.location.value_or(site.location);
}

}  // namespace

InverterTrack::InverterTrack(const SiteOptions& site, const InverterOptions& inverter, Duration step,
                             const IrradianceStage* sensors)
    : site_(&site),
      sensors_(sensors),
      step_(step),
      model_(inverter),
      meter_(site.find_sensor(inverter.meter)),
      limit_(site.find_sensor(inverter.limit)),
      thermometer_(site.nearest_sensor(Quantity::kTempModule, location_of(site, inverter))),
      weather_(site, location_of(site, inverter), step),
      module_offset_(std::max(1.0, to_seconds(20min) / to_seconds(step))),
      correction_(inverter.pdc0()),
      availability_(inverter.pac0),
      mismatch_(1'000, square(0.05), 1) {
  const double side = std::sqrt(inverter.area.value_or(inverter.pdc0() / kWattsPerSquareMetre));
  const Offset place = offset_from(site.location, location_of(site, inverter));
  for (std::size_t i = 0; sensors != nullptr && i < inverter.arrays.size(); ++i) {
    if (auto light = LightSource::find(*sensors, inverter.arrays[i].surface, place, side))
      lights_.push_back(std::move(*light));
  }
}

Measurement InverterTrack::update(const Tick& tick, const Periods& periods, bool plant_at_limit,
                                  StationView& view) {
  weather_.update(tick);
  for (LightSource& light : lights_) light.update();
  const Period& now = periods.now();
  const Weather weather = with_offset(weather_.at(end_of(tick.number, step_)));
  const DcPower dc = dc_now(now, weather, tick.mean(thermometer_, Quantity::kTempModule));
  read_meter(tick, now, dc, plant_at_limit, view.sky.clear);

  view.sky = sky_of(now);
  const bool dark = view.sky.height < 0.06;
  if (view.sky.height <= 0) {
    availability_.rest();
    correction_.settle();
  }
  const double modelled = known(dc.total()) ? model_.ac(correction_.at(now.middle()).apply(dc)) : kMissing;
  const double metered = meter_keeps_pace() ? tick.mean(meter_, Quantity::kPac) : kMissing;
  observed_ = meter_keeps_pace() ? metered : modelled;

  Measurement measurement{.value = modelled};
  double surplus = 0;
  if (known(metered) && !under_maintenance() && (availability_.telling() || dark)) {
    const Reading& reading = tick.readings[*meter_];
    measurement = {.value = delivered(),
                   .newest = reading.newest_value() / view.sky.reference,
                   .roughness = reading.roughness()};
    surplus = dark ? 0 : known_or((metered - modelled) / view.sky.reference, 0);
    if (surplus != 0) mismatch_.add(std::min(square(surplus), 1.0));
  } else if (meter_keeps_pace()) {
    measurement = {.value = modelled,
                   .own = known(metered) && !under_maintenance(),
                   .doubt = std::sqrt(mismatch_.value())};
  }

  for (std::size_t h = 0; h < view.ahead.size(); ++h) {
    view.ahead[h] = sky_of(periods.ahead(h));
    const bool guide = guided() && view.ahead[h].reference > 0;
    view.guidance[h] =
        guide ? guidance(h, periods.ahead(h), view.ahead[h].reference) : Prediction{view.history.latest()};
    view.guidance[h].hints[2] = std::clamp(surplus, -1.0, 1.0);
  }
  return measurement;
}

double InverterTrack::delivered() const {
  const double pac0 = model_.options().pac0;
  return observed_ > pac0 && kNearLimit * observed_ <= pac0 ? pac0 : observed_;
}

Weather InverterTrack::with_offset(Weather weather) const {
  weather.module_offset = module_offset_.value();
  return weather;
}

/// An index must mean the same when its forecast is issued and when its truth arrives, so this takes only
/// what changes slowly.
Sky InverterTrack::sky_of(const Period& period) const {
  const Weather weather = weather_.usual(period.centre);
  Sky sky{.ceiling = model_.options().pac0};
  const double share = 1.0 / period.moments.size();
  for (const auto& [sun, clear] : period.moments) {
    sky.height += share * sun.apparent.up;
    sky.east += share * sun.apparent.east;
    sky.day_phase += share * sun.day_phase;
    if (clear.ghi <= 0) continue;
    const PlantCorrection::Factors factors = correction_.settled_at(sun);
    const double power = model_.ac(factors.apply(model_.dc(clear, sun, weather)));
    // With the sun behind the array or a hill, bright clouds give more than a clear sky does.
    const double cloudy =
        model_.ac(factors.diffuse * model_.options().pdc0() * 0.8 * bright_diffuse(clear) / 1000);
    sky.clear += share * power;
    sky.reference += share * std::max(power, cloudy);
  }
  return sky;
}

DcPower InverterTrack::dc_now(const Period& period, const Weather& weather, double temp_module) {
  if (!guided() || sensors_->stage().is_stale()) return {kMissing, kMissing};
  DcPower sum;
  for (const Moment& moment : period.moments) {
    for (std::size_t array = 0; array < lights_.size() && moment.sun.apparent.up > 0.06; ++array) {
      const LightSource& light = lights_[array];
      if (!light.live()) return {kMissing, kMissing};
      const Direction normal = model_.normal(array, moment.sun);
      const PlaneIrradiance poa = light.shine(light.now(), moment, model_, array, normal);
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

Prediction InverterTrack::guidance(std::size_t horizon, const Period& period, double reference) const {
  const Weather weather = with_offset(weather_.ahead(horizon, period.centre, *sensors_));
  // DC power is nearly proportional to the index, so the chain runs once, on the mean. Clipping is not.
  Distribution dc;
  for (std::size_t array = 0; array < lights_.size(); ++array) {
    Distribution index;
    const LightSource::Light light = lights_[array].ahead(horizon, index);
    for (const Moment& moment : period.moments) {
      const Direction normal = model_.normal(array, moment.sun);
      const PlaneIrradiance poa = lights_[array].shine(light, moment, model_, array, normal);
      const double power =
          correction_.at(moment.sun).apply(model_.dc(array, poa, moment.sun.apparent.dot(normal), weather));
      dc.add(index, power / (light.index + 1e-6) / period.moments.size());
    }
  }

  double mean = 0;
  double mean_dc = 0;
  for (std::size_t i = 0; i < Distribution::kSize; ++i) mean_dc += Distribution::kMass[i] * dc.knots[i];
  for (std::size_t i = 0; i < Distribution::kSize; ++i)
    mean += Distribution::kMass[i] * model_.ac(dc.knots[i] + dc.mean - mean_dc);
  const auto departure = [&](std::size_t knot) {
    return std::clamp((model_.ac(dc.knots[knot]) - mean) / reference, -2.0, 2.0);
  };
  return {mean / reference, {0.5 * departure(Distribution::kP10), 0.5 * departure(Distribution::kP90)}};
}

void InverterTrack::read_meter(const Tick& tick, const Period& period, const DcPower& dc, bool plant_at_limit,
                               double clear) {
  if (!meter_) return;
  const Reading* setpoint = limit_ && !tick.readings[*limit_].empty() ? &tick.readings[*limit_] : nullptr;
  const double limit = setpoint != nullptr ? setpoint->lowest() : limit_now_;
  if (setpoint != nullptr) limit_now_ = setpoint->newest_value();  // It stands until another is sent.

  const SensorOptions& sensor = site_->sensors[*meter_];
  const Reading& reading = tick.readings[*meter_];
  const bool spans_ticks = !meter_keeps_pace() && sensor.label != Label::kInstant;
  if (!spans_ticks || dc_count_ * step_ > 1.5 * sensor.interval) dc_count_ = 0;
  if (dc_count_ == 0) dc_sum_ = {};
  dc_sum_.add(dc, 1);
  dc_count_ += 1;
  if (reading.newest_time() <= last_metered_) return;
  last_metered_ = reading.newest_time();
  DcPower mean;
  mean.add(dc_sum_, 1 / std::exchange(dc_count_, 0));

  const double pac0 = model_.options().pac0;
  const double metered = reading.mean(Quantity::kPac);
  const double expected =
      known(mean.total()) ? model_.ac(correction_.at(period.middle()).apply(mean)) : kMissing;
  const bool at_limit =
      plant_at_limit || (limit < kNearLimit * pac0 && std::max(reading.highest(), 0.0) >= kNearLimit * limit);
  availability_.judge({metered, expected, clear, at_limit}, last_metered_);
  if (under_maintenance()) return;
  if (metered > 0.5 * pac0) over_rating_ = metered > 1.1 * pac0;

  const bool clipping = reading.highest() >= kNearLimit * pac0;
  if (availability_.telling() && !clipping && expected > 0.02 * pac0) {
    correction_.learn(mean, model_.dc_behind(std::max(metered, 0.0)), period.middle(),
                      std::max(step_, sensor.interval));
  }
}

InverterStatus InverterTrack::status() const {
  InverterStatus status{.id = model_.options().id,
                        .state = availability_.state(),
                        .performance = guided() && meter_ ? correction_.gain() : kMissing};
  if (under_maintenance()) {
    status.state = InverterState::kMaintenance;
    status.reason = "it is marked as under maintenance, so nothing is learned from its meter";
  } else if (status.state == InverterState::kTripped) {
    status.reason = "the meter shows no power, though there is light";
  } else if (status.state == InverterState::kCurtailed) {
    status.reason = "a limit holds it back; forecasts are of the available power";
  } else if (over_rating_) {
    status.reason = "the meter reads more than pac0: check pac0, and that both are in W";
  } else if (status.performance < 0.6 || status.performance > 1.4) {
    status.reason =
        "the meter is far from the model: check pdc0, the orientation and the meter's unit, or look for snow";
  }
  return status;
}

void InverterTrack::persist(const Archive& archive) {
  const auto with = [&](std::optional<std::size_t> sensor) { return archive.of(site_->sensors[*sensor].id); };
  weather_.persist(archive, *site_);
  archive.recent().keep("now", lights_, observed_);
  if (thermometer_) with(thermometer_).keep("module offset", module_offset_);
  if (limit_) with(limit_).keep("limit", limit_now_);
  if (!meter_) return;
  with(meter_).at(data_sheet(model_.options())).keep("correction", correction_, mismatch_, over_rating_);
  with(meter_).recent().keep("meter", availability_, last_metered_, dc_sum_, dc_count_);
}

}  // namespace nowcastd
