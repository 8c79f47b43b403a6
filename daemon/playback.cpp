#include "daemon/playback.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "adapters/input_error.hpp"
#include "adapters/text/places.hpp"
#include "adapters/text/strings.hpp"
#include "daemon/diagnoses.hpp"
#include "daemon/terminal/progress_bar.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kSamplesAtOnce = 8192;  // Each site then takes many ticks while it is in the cache.

void warn_of_unused_input(const SiteStatus& site) {
  for (const SensorStatus& sensor : site.sensors) {
    if (sensor.counts == SensorStatus{}.counts)
      spdlog::warn("{}/{} has no values in the input", site.id, sensor.id);
    for (const Verdict fault : kQualityFaults) {
      if (sensor.count(fault) == 0) continue;
      spdlog::warn("{}/{}: dropped {} samples and used {}: {}", site.id, sensor.id, sensor.count(fault),
                   sensor.count(Verdict::kAccepted), explain(fault));
    }
  }
  for (const OutsideStatus& source : site.outside_forecasts) {
    if (source.counts == OutsideStatus{}.counts)
      spdlog::warn("{}/{} has no forecasts in the input; give them with --outside", site.id, source.id);
    for (std::size_t fault = 1; fault < source.counts.size(); ++fault) {
      if (source.counts[fault] == 0) continue;
      spdlog::warn("{}/{}: dropped {} forecasts and used {}: {}", site.id, source.id, source.counts[fault],
                   source.counts[0], explain(static_cast<OutsideVerdict>(fault)));
    }
  }
  for (const InverterStatus& inverter : site.inverters) {
    if (const std::optional<ArrayOptions>& array = inverter.fitted_array)
      spdlog::info("{}/{} has been fitted as {:.4g} kWp {}", site.id, inverter.id, array->pdc0 / 1000,
                   surface_text(array->surface));
  }
  for (const std::string& line : diagnoses(site)) spdlog::warn("{}", line);
}

template <class Item>
const Item& named(const std::vector<Item>& items, const std::string& id, const std::string& flag) {
  const auto found = std::ranges::find(items, id, &Item::id);
  if (found != items.end()) return *found;
  std::string ids;
  for (const Item& item : items) ids += (ids.empty() ? "" : ", ") + item.id;
  throw InputError(fmt::format("{}: the configuration has no {}; it has {}", flag, excerpt(id), ids));
}

}  // namespace

void play(Recording& recording, Engine& engine, const std::function<void(const Sample&)>& accepted,
          OutsideFile outside) {
  std::vector<Sample> samples;
  std::vector<std::uint32_t> sites;
  const auto feed = [&] {
    engine.feed(sites, [&](std::size_t i) {
      const Sample& sample = samples[i];
      if (!known(sample.value) || engine.add(sample) > Verdict::kLate) {
        engine.advance(sample.source.site,
                       sample.time);  // Time goes on through a fault, as on the wall clock.
      } else if (accepted) {
        accepted(sample);
      }
    });
    samples.clear();
    sites.clear();
  };

  bool first = true;
  for (ProgressBar progress; const std::optional<Sample> sample = recording.next();) {
    if (std::exchange(first, false) && sample->time < engine.now()) {
      spdlog::warn(
          "the state has learned from later times than the input's, so its scores are no fair backtest");
      engine.step_clock(sample->time - 1ms);
    }
    while (const std::optional<OutsideRun> run = outside.next_by(sample->time)) {
      feed();
      engine.add_outside(*run);
    }
    samples.push_back(*sample);
    sites.push_back(sample->source.site);
    if (samples.size() >= (accepted ? 1 : kSamplesAtOnce)) feed();
    if (progress.due()) progress.draw(recording.progress(), sample->time);
  }
  feed();
  engine.finish();
  for (std::size_t site = 0; site < engine.options().sites.size(); ++site)
    warn_of_unused_input(engine.status(site));
}

Config narrowed(Config config, const std::string& site_id, const std::string& forecast_id) {
  const EngineOptions& options = config.engine;
  SiteOptions site = site_id.empty() ? options.sites[0] : named(options.sites, site_id, "--site");
  if (site_id.empty() && options.sites.size() > 1)
    spdlog::info("using the site {}; --site chooses another", site.id);
  site.forecasts = {forecast_id.empty() ? std::ranges::min(site.forecasts, {}, &ForecastOptions::step)
                                        : named(site.forecasts, forecast_id, "--forecast")};
  std::erase_if(config.routes,
                [&](const Route& route) { return options.sites[route.sensor.site].id != site.id; });
  for (Route& route : config.routes) route.sensor.site = 0;
  config.engine = {.sites = {site}, .clock = Clock::kSorted};
  return config;
}

}  // namespace nowcastd
