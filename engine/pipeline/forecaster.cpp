#include "engine/pipeline/forecaster.hpp"

namespace nowcastd {
namespace {

SkyCurve inverter_sky(const SiteOptions& site, const InverterOptions& inverter,
                      const ForecastOptions& forecast) {
  auto response = [&inverter](const Sun& sun, const Irradiance& clear) {
    const double power = ac_power(inverter, erbs(clear.ghi, sun), sun, {});
    return Sky{.clear = power, .reference = power, .ceiling = inverter.pac0};
  };
  return {site.location, site.atmosphere, response, forecast.step, forecast.horizons.back()};
}

/// The GHI target nearest to the site's centre, or the number of stations if there is none.
std::size_t central_ghi(const Layout& layout) {
  const auto remoteness = [](const Station& station) {
    return station.is_target && station.quantity == Quantity::kGhi ? distance(station.position, {})
                                                                   : kInfinity;
  };
  const auto best = std::ranges::min_element(layout.stations, {}, remoteness);
  return known(remoteness(*best)) ? best - layout.stations.begin() : layout.stations.size();
}

}  // namespace

Forecaster::Forecaster(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                       const ForecastSink& sink)
    : site_(&site),
      options_(&forecast),
      reporting_(&reporting),
      sink_(&sink),
      assembler_(site, forecast.step),
      observer_(site, forecast),
      ensemble_(observer_.layout(), reporting.models),
      irradiance_(forecast.horizons.size()),
      power_(forecast.horizons.size()),
      skies_(forecast.horizons.size()) {
  const Layout& layout = observer_.layout();
  for (std::size_t station = 0; station < layout.stations.size(); ++station) {
    if (!layout.stations[station].is_target) continue;
    for (const std::string& model : reporting.models) {
      const auto outlet = [&](std::string_view target, Quantity quantity) {
        return Outlet({site.id, forecast.id, target, model, quantity, forecast.step, forecast.horizons,
                       forecast.quantiles});
      };
      streams_.push_back({station, outlet(layout.stations[station].id, layout.stations[station].quantity)});
      if (station != central_ghi(layout)) continue;
      for (const InverterOptions& inverter : site.inverters) {
        streams_.back().inverters.push_back(
            {&inverter, inverter_sky(site, inverter, forecast), outlet(inverter.id, Quantity::kPac)});
      }
    }
  }
}

bool Forecaster::add(const Sample& sample, Time now) {
  return assembler_.add(sample.source.sensor, sample.time, sample.value, now);
}

void Forecaster::advance(Time now, bool input_ended) {
  while (const std::optional<Tick> tick = assembler_.next(now, input_ended)) process(*tick);
}

void Forecaster::process(const Tick& tick) {
  const Scene& scene = observer_.scene();
  const bool was_dark = scene.stations.front().sky.height <= 0;
  observer_.observe(tick);
  if (was_dark && scene.stations.front().sky.height > 0) assembler_.expect_all();

  const auto active = [](const StationView& view) { return known(view.index) || view.light_ahead(); };
  if (std::ranges::any_of(scene.stations, active)) ensemble_.update(scene);

  const Time time = end_of(tick.number, options_->step);
  const bool wanted = time >= reporting_->from && time.time_since_epoch() % reporting_->every == 0ms;
  for (Stream& stream : streams_) issue(stream, wanted);
}

void Forecaster::issue(Stream& stream, bool wanted) {
  const Scene& scene = observer_.scene();
  const StationView& view = scene.stations[stream.station];
  if (wanted) {
    if (view.light_ahead())
      ensemble_.forecast(stream.outlet.series().model, scene, stream.station, irradiance_);
    for (std::size_t h = 0; h < irradiance_.size(); ++h) {
      irradiance_[h] = irradiance_[h].scaled(view.ahead[h].reference, view.ahead[h].ceiling);
    }
  }
  const TargetView target{scene.tick, observer_.status(stream.station), observer_.observed(stream.station),
                          view.sky, view.ahead};
  stream.outlet.pass(target, std::span(irradiance_).first(wanted ? irradiance_.size() : 0), *sink_);
  for (Inverter& inverter : stream.inverters)
    issue(inverter, target, observer_.window(stream.station), wanted);
}

void Forecaster::issue(Inverter& inverter, const TargetView& ghi, const Window& window, bool wanted) {
  const auto power_from = [&](double irradiance, const Sun& sun) {
    return ac_power(*inverter.options, erbs(irradiance, sun), sun, observer_.weather());
  };
  for (std::size_t h = 0; h < power_.size(); ++h) {
    const Time then = window.centre + options_->horizons[h];
    skies_[h] = inverter.sky.over({then, window.width, window.count});
    if (!wanted) continue;
    const Sun sun = sun_at(site_->location, then);
    Distribution& power = power_[h];
    power.mean = 0;
    for (std::size_t i = 0; i < Distribution::kSize; ++i) {
      power.knots[i] = power_from(irradiance_[h].knots[i], sun);
      power.mean += Distribution::kMass[i] * power.knots[i];
    }
    std::ranges::sort(power.knots);  // Behind an array, less diffuse light can mean less power.
  }
  const double observed =
      known(ghi.observed) ? power_from(ghi.observed, sun_at(site_->location, window.centre)) : kMissing;
  inverter.outlet.pass({ghi.tick, ghi.status, observed, inverter.sky.over(window), skies_},
                       std::span(power_).first(wanted ? power_.size() : 0), *sink_);
}

void Forecaster::collect_scores(std::vector<SeriesScores>& scores) const {
  for (const Stream& stream : streams_) {
    scores.push_back(stream.outlet.scores());
    for (const Inverter& inverter : stream.inverters) scores.push_back(inverter.outlet.scores());
  }
}

}  // namespace nowcastd
