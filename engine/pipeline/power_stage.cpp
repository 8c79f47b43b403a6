#include "engine/pipeline/power_stage.hpp"

#include <set>

namespace nowcastd {
namespace {

constexpr double kTypicalShare = 0.6;  // Of the capacity, under a clear sky.

Layout layout_of(const SiteOptions& site, const ForecastOptions& forecast, Tracks tracks) {
  Layout layout = empty_layout(site, forecast);
  for (const InverterTrack& track : tracks) {
    const InverterOptions& inverter = track.model().options();
    layout.guided |= track.guided();
    layout.has_substeps |= track.meter() && site.sensors[*track.meter()].interval < forecast.step;
    layout.stations.push_back(
        {.id = inverter.id,
         .quantity = Quantity::kPac,
         .position = offset_from(site.location, inverter.location.value_or(site.location)),
         .typical = kTypicalShare * std::min(inverter.pac0, inverter.pdc0()),
         .capacity = inverter.pac0});
  }
  return layout;
}

std::vector<Tracks> one_by_one(Tracks tracks) {
  std::vector<Tracks> parts(tracks.size());
  for (std::size_t i = 0; i < tracks.size(); ++i) parts[i] = tracks.subspan(i, 1);
  return parts;
}

std::size_t pacer_of(const SiteOptions& site, Tracks tracks, Duration step) {
  const auto metered = std::ranges::find_if(tracks, &InverterTrack::meter_keeps_pace);
  if (metered != tracks.end()) return *metered->meter();
  const auto keeps_pace = [&](const SensorOptions& s) {
    return is_irradiance(s.quantity) && s.interval <= step;
  };
  return std::ranges::find_if(site.sensors, keeps_pace) - site.sensors.begin();
}

}  // namespace

std::unique_ptr<PowerStage> PowerStage::make(const SiteOptions& site, const ForecastOptions& forecast,
                                             const Reporting& reporting, const Stage* sensors,
                                             SiteField* field) {
  // With no positions, the field has nothing to add to what the sensors' forecasts say.
  const auto has_position = [](const InverterOptions& inverter) { return inverter.location.has_value(); };
  if (std::ranges::none_of(site.inverters, has_position)) field = nullptr;
  std::vector<InverterTrack> tracks;
  for (const InverterOptions& inverter : site.inverters) {
    if (!tracks.emplace_back(site, inverter, forecast.step, sensors, field).forecastable()) tracks.pop_back();
  }
  return tracks.empty() ? nullptr
                        : std::make_unique<PowerStage>(site, forecast, reporting, std::move(tracks), field);
}

PowerStage::PowerStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                       std::vector<InverterTrack> tracks, const SiteField* field)
    : site_(&site),
      tracks_(std::move(tracks)),
      pacer_(pacer_of(site, tracks_, forecast.step)),
      cadence_(site.sensors[pacer_], forecast.step),
      periods_(site, forecast),
      inverters_(site, forecast, reporting, in_field(layout_of(site, forecast, tracks_), field),
                 one_by_one(tracks_)),
      levels_{&inverters_} {
  for (std::size_t i = 0; const Station& station : inverters_.stage().layout().stations)
    std::ranges::move(inverters_.make_outputs(site, forecast, reporting, i++, station.id),
                      std::back_inserter(outputs_));
  if (tracks_.size() == site.inverters.size()) plant_.emplace(site, forecast, reporting, inverters_, tracks_);
  if (plant_ && &plant_->level() != &inverters_) levels_.push_back(&plant_->level());
  for (std::size_t i = 0; i < site.sensors.size(); ++i) {
    if (is_plant_limit(site, site.sensors[i])) plant_limits_.emplace_back(site, i);
  }
}

void PowerStage::observe(const Tick& tick) {
  cadence_.follow(tick.number, tick.readings[pacer_]);
  periods_.update(cadence_, end_of(tick.number, inverters_.stage().layout().step));
  const bool at_limit = plant_at_limit(tick);

  Stage& stage = inverters_.stage();
  stage.begin(tick.number, periods_.now().centre);
  for (std::size_t i = 0; i < tracks_.size(); ++i)
    tracks_[i].observe(tick, periods_, at_limit, stage.view(i));
}

void PowerStage::predict() {
  Stage& stage = inverters_.stage();
  for (std::size_t i = 0; i < tracks_.size(); ++i)
    stage.measure(i, tracks_[i].measure(periods_, stage.view(i)));
  stage.finish();
  for (std::size_t i = 0; i < tracks_.size(); ++i) tracks_[i].read_field(stage.layout(), stage.view(i));
  inverters_.predict();
  if (plant_) plant_->update();
}

bool PowerStage::plant_at_limit(const Tick& tick) {
  double limit = kMissing;
  bool throttled = false;
  for (Setpoint& setpoint : plant_limits_) {
    setpoint.update(tick);
    throttled = throttled || setpoint.throttled();
    if (!setpoint.is_state()) limit = (std::isnan(limit) ? 0 : limit) + setpoint.limit();
  }
  const auto delivered = [&](double (Reading::*extreme)() const) {
    return sum_over(tracks_, [&](const InverterTrack& track) {
      const bool metered = track.meter() && !tick.readings[*track.meter()].empty();
      return std::max(metered ? (tick.readings[*track.meter()].*extreme)() : known_or(track.observed(), 0),
                      0.0);
    });
  };
  // Modelled power knows of no limit, so only meters can show that one is not heeded.
  const double lowest =
      std::ranges::all_of(tracks_, &InverterTrack::meter_keeps_pace) ? delivered(&Reading::lowest) : 0;
  const double highest = delivered(&Reading::highest);
  curtailed_ = throttled || is_at_cap(lowest, highest, known_or(limit, kInfinity), rating(tracks_));
  return curtailed_ || is_at_cap(0, highest, export_cap(*site_), rating(tracks_));
}

void PowerStage::issue(bool wanted, const ForecastSink& sink) {
  for (SeriesOutput& output : outputs_) {
    const InverterTrack& track = tracks_[output.station()];
    const InverterState state = track.availability().state();
    inverters_.issue(
        output,
        {.observed = track.observed(),
         .truth = track.scorable() && state != InverterState::kCurtailed ? track.delivered() : kMissing,
         .outage = track.availability().may_be_out() ? 1.0 : 0.0},
        wanted, sink);
  }
  if (plant_) plant_->issue(curtailed_, wanted, sink);
}

void PowerStage::distrust_meter(std::size_t sensor) {
  for (InverterTrack& track : tracks_) {
    if (track.meter() == sensor) track.distrust_meter();
  }
}

void PowerStage::collect_status(SiteStatus& status) const {
  std::set<std::string> told;  // By a faster forecast.
  for (const InverterStatus& inverter : status.inverters) told.insert(inverter.id);
  for (const InverterTrack& track : tracks_) {
    if (!told.contains(track.model().options().id)) status.inverters.push_back(track.status());
  }
}

void PowerStage::persist(const Archive& archive) {
  archive.of(site_->sensors[pacer_].id).keep("cadence", cadence_);
  for (Setpoint& setpoint : plant_limits_)
    archive.of(site_->sensors[setpoint.sensor()].id).keep("limit", setpoint);
  for (InverterTrack& track : tracks_) track.persist(archive.of(track.model().options().id).at("physics"));
  inverters_.persist(archive);
  if (plant_) plant_->persist(archive.at("plant"));
}

}  // namespace nowcastd
