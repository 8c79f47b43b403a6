#include "engine/pipeline/power_stage.hpp"

namespace nowcastd {
namespace {

using Tracks = std::span<const InverterTrack>;

constexpr double kTypicalShare = 0.6;  // Of the capacity, under a clear sky.
constexpr double kNearLimit = 0.97;

template <class Value>
double sum_over(Tracks tracks, Value value) {
  double sum = 0;
  for (const InverterTrack& track : tracks) sum += value(track);
  return sum;
}

double rating(Tracks tracks) {
  return sum_over(tracks, [](const InverterTrack& track) { return track.model().options().pac0; });
}

Layout layout_of(const SiteOptions& site, const ForecastOptions& forecast, Tracks tracks) {
  Layout layout = empty_layout(forecast);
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

Layout plant_layout(const SiteOptions& site, const ForecastOptions& forecast, const Layout& inverters) {
  Station plant{.id = "plant", .quantity = Quantity::kPac, .typical = 0, .capacity = 0};
  for (const Station& inverter : inverters.stations) {
    plant.typical += inverter.typical;
    plant.capacity += inverter.capacity;
  }
  plant.capacity = std::min(plant.capacity, site.export_limit.value_or(kInfinity));
  plant.typical = std::min(plant.typical, plant.capacity);
  Layout layout = empty_layout(forecast);
  layout.stations = {plant};
  layout.guided = true;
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

SkyCurve course_of(const SiteOptions& site, const ForecastOptions& forecast, Tracks parts, double capacity) {
  auto response = [parts, capacity](const Sun& sun, const Irradiance& clear) {
    const auto power = [&](const InverterTrack& track) {
      return track.model().ac(track.model().dc(clear, sun, {}).total());
    };
    return Sky{.clear = std::min(sum_over(parts, power), capacity), .ceiling = capacity};
  };
  return {site.location, site.atmosphere, response, forecast.step, forecast.horizons.back()};
}

}  // namespace

std::unique_ptr<PowerStage> PowerStage::make(const SiteOptions& site, const ForecastOptions& forecast,
                                             const Reporting& reporting, const IrradianceStage* sensors) {
  std::vector<InverterTrack> tracks;
  for (const InverterOptions& inverter : site.inverters) {
    if (!tracks.emplace_back(site, inverter, forecast.step, sensors).forecastable()) tracks.pop_back();
  }
  return tracks.empty() ? nullptr
                        : std::make_unique<PowerStage>(site, forecast, reporting, std::move(tracks));
}

PowerStage::Level::Level(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                         Layout layout, const std::vector<Tracks>& parts)
    : stage(std::move(layout), reporting.models) {
  std::vector<SkyCurve> courses;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Station& station = stage.layout().stations[i];
    courses.push_back(course_of(site, forecast, parts[i], station.capacity));
    for (const std::string& model : reporting.models) {
      Series series = series_of(site, forecast, station.id, model, Quantity::kPac);
      series.capacity = station.capacity;
      if (model == kEnsemble) series.ramp = forecast.ramp;
      outlets.emplace_back(i, series);
    }
  }
  if (forecast.ramp.any()) risk.emplace(stage, forecast.ramp, std::move(courses));
}

PowerStage::PowerStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                       std::vector<InverterTrack> tracks)
    : site_(&site),
      tracks_(std::move(tracks)),
      pacer_(pacer_of(site, tracks_, forecast.step)),
      cadence_(site.sensors[pacer_], forecast.step),
      periods_(site, forecast),
      inverters_(site, forecast, reporting, layout_of(site, forecast, tracks_), one_by_one(tracks_)),
      ahead_(forecast.horizons.size()),
      ramps_(forecast.horizons.size()) {
  if (tracks_.size() == site.inverters.size()) {
    plant_.emplace(site, forecast, reporting, plant_layout(site, forecast, inverters_.stage.layout()),
                   std::vector{Tracks(tracks_)});
  }
  for (std::size_t i = 0; i < site.sensors.size(); ++i) {
    const bool claimed = std::ranges::count(site.inverters, site.sensors[i].id, &InverterOptions::limit) > 0;
    if (site.sensors[i].quantity == Quantity::kPacLimit && !claimed) plant_limits_.emplace_back(i, kInfinity);
  }
}

void PowerStage::update(const Tick& tick) {
  cadence_.follow(tick.number, tick.readings[pacer_]);
  periods_.update(cadence_);
  const bool at_limit = plant_at_limit(tick);

  Stage& stage = inverters_.stage;
  stage.begin(tick.number);
  for (std::size_t i = 0; i < tracks_.size(); ++i)
    stage.measure(i, tracks_[i].update(tick, periods_, at_limit, stage.view(i)));
  stage.finish();
  if (inverters_.risk) inverters_.risk->update();
  if (plant_) update_plant();
}

bool PowerStage::plant_at_limit(const Tick& tick) {
  double limit = plant_limits_.empty() ? kInfinity : 0;
  for (auto& [sensor, last] : plant_limits_) {
    const Reading& reading = tick.readings[sensor];
    limit += reading.empty() ? last : reading.lowest();
    if (!reading.empty()) last = reading.newest_value();  // It stands until another is sent.
  }
  const double delivered = sum_over(tracks_, [&](const InverterTrack& track) {
    const bool metered = track.meter() && !tick.readings[*track.meter()].empty();
    return std::max(metered ? tick.readings[*track.meter()].highest() : known_or(track.observed(), 0), 0.0);
  });
  const auto binds = [&](double cap) {
    return cap < kNearLimit * rating(tracks_) && delivered >= kNearLimit * cap;
  };
  curtailed_ = binds(limit);
  return curtailed_ || binds(site_->export_limit.value_or(kInfinity));
}

void PowerStage::update_plant() {
  const Stage& inverters = inverters_.stage;
  const std::vector<StationView>& views = inverters.scene().stations;
  const double capacity = plant_->stage.layout().stations[0].capacity;
  const auto total = [&](auto value) {
    double sum = 0;
    for (std::size_t i = 0; i < views.size(); ++i) sum += value(i);
    return std::min(sum, capacity);
  };
  const auto joint_sky = [&](auto sky_of) {
    Sky sky = sky_of(0);
    sky.clear = total([&](std::size_t i) { return sky_of(i).clear; });
    sky.reference = total([&](std::size_t i) { return sky_of(i).reference; });
    sky.ceiling = capacity;
    return sky;
  };

  plant_->stage.begin(inverters.scene().tick);
  StationView& plant = plant_->stage.view(0);
  plant.sky = joint_sky([&](std::size_t i) { return views[i].sky; });
  for (std::size_t h = 0; h < plant.ahead.size(); ++h) {
    plant.ahead[h] = joint_sky([&](std::size_t i) { return views[i].ahead[h]; });
    if (plant.ahead[h].reference <= 0) continue;
    Distribution sum;
    for (std::size_t i = 0; i < views.size(); ++i)
      sum.add(inverters.ensemble().forecasts(i)[h], views[i].ahead[h].reference);
    sum = sum.scaled(1 / plant.ahead[h].reference, capacity / plant.ahead[h].reference);
    const auto departure = [&](std::size_t knot) { return 0.5 * (sum.knots[knot] - sum.mean); };
    plant.guidance[h] = {
        sum.mean,
        {departure(Distribution::kP10), departure(Distribution::kP90), departure(Distribution::kMedian)}};
  }

  const bool heard = std::ranges::any_of(views, known, &StationView::index) ||
                     std::ranges::any_of(tracks_, [&](const InverterTrack& track) {
                       return !plant.history.current() && known(track.observed());
                     });
  const double power =
      total([&](std::size_t i) { return views[i].history.latest() * views[i].sky.reference; });
  const double doubt = total([&](std::size_t i) { return views[i].doubt * views[i].sky.reference; });
  plant_->stage.measure(0, {.value = heard ? power : kMissing,
                            .own = std::ranges::all_of(tracks_, known, &InverterTrack::observed),
                            .doubt = known_or(doubt / plant.sky.reference, 0)});
  plant_->stage.finish();
  if (plant_->risk) plant_->risk->update();
}

void PowerStage::issue(bool wanted, const ForecastSink& sink) {
  for (Outlet& outlet : inverters_.outlets)
    issue(inverters_, outlet, Tracks(tracks_).subspan(outlet.station(), 1), wanted, sink);
  if (!plant_) return;
  for (Outlet& outlet : plant_->outlets) issue(*plant_, outlet, tracks_, wanted, sink);
}

void PowerStage::issue(Level& level, Outlet& outlet, Tracks parts, bool wanted, const ForecastSink& sink) {
  const std::size_t station = outlet.station();
  const StationView& view = level.stage.view(station);
  const bool is_plant = &level != &inverters_;
  const bool curtailed =
      (is_plant && curtailed_) || std::ranges::any_of(parts, [&](const InverterTrack& track) {
        const bool export_limited = is_plant && site_->export_limit;
        return track.availability().state() == InverterState::kCurtailed && !export_limited;
      });
  double observed = sum_over(parts, [](const InverterTrack& track) { return track.observed(); });
  if (is_plant && observed > view.sky.ceiling) observed = view.sky.ceiling;
  TargetView target{level.stage.scene().tick,
                    level.stage.status(station),
                    observed,
                    curtailed ? kMissing : observed,
                    view.sky,
                    view.ahead};

  if (wanted) {
    level.stage.forecast(outlet.series().model, station, ahead_);
    const double outage = outage_share(parts);
    const Time now = end_of(target.tick, outlet.series().step);
    for (std::size_t h = 0; outage > 0 && h < ahead_.size(); ++h) {
      double lasts = 0;
      for (const InverterTrack& track : parts)
        lasts = std::max(lasts, track.availability().still_out(now, now + outlet.series().horizons[h]));
      ahead_[h] = Distribution::mixture(ahead_[h], ahead_[h].scaled(1 - outage, kInfinity), lasts);
    }
    target.ahead = ahead_;
    if (outlet.series().ramp.any()) {
      level.risk->assess(station, ahead_, outage, ramps_);
      target.ramps = ramps_;
    }
  }
  outlet.pass(target, sink);
}

/// The share of the available power that trips take away. Spare inverters make up for it under an export
/// limit.
double PowerStage::outage_share(Tracks parts) const {
  const auto weight = [&](const InverterTrack& track) {
    const StationView& view = inverters_.stage.scene().stations[&track - tracks_.data()];
    return view.history.latest() * view.sky.reference + 1e-9 * track.model().options().pac0;
  };
  const double running = sum_over(parts, [&](const InverterTrack& track) {
    return track.availability().state() == InverterState::kTripped ? 0 : weight(track);
  });
  const double cap = parts.size() > 1 ? site_->export_limit.value_or(kInfinity) : kInfinity;
  return 1 - std::min(running, cap) / std::min(sum_over(parts, weight), cap);
}

void PowerStage::collect_scores(std::vector<SeriesScores>& scores) const {
  for (const Outlet& outlet : inverters_.outlets) scores.push_back(outlet.scores());
  if (!plant_) return;
  for (const Outlet& outlet : plant_->outlets) scores.push_back(outlet.scores());
}

void PowerStage::collect_status(SiteStatus& status) const {
  status.model_resets +=
      inverters_.stage.ensemble().resets() + (plant_ ? plant_->stage.ensemble().resets() : 0);
  for (const InverterTrack& track : tracks_) {
    const InverterStatus inverter = track.status();
    if (std::ranges::count(status.inverters, inverter.id, &InverterStatus::id) == 0)
      status.inverters.push_back(inverter);
  }
}

}  // namespace nowcastd
