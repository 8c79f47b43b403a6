#include "engine/validation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "engine/models/catalogue.hpp"
#include "engine/option_text.hpp"

namespace nowcastd {
namespace {

using namespace option_text;

constexpr std::size_t kMaxHorizons = 96;
constexpr Duration kLongestHorizon = 48h;

void require(bool holds, const std::string& path, const std::string& problem) {
  if (!holds) throw OptionError(path, problem);
}

void require_within(double value, double low, double high, const std::string& path, const std::string& hint) {
  require(value >= low && value <= high, path,
          text(value) + " is out of range; use " + text(low) + " to " + text(high) + " " + hint);
}

/// Ids become parts of topics and cells of CSV files.
class Ids {
 public:
  void claim(const std::string& id, const std::string& owner) {
    const std::string path = owner + ".id";
    require(!id.empty() && id.size() <= 128, path, "an id needs 1 to 128 characters");
    require(id.find_first_of("/+#") == std::string::npos && !has_control(id), path,
            "remove '/', '+', '#' and control characters from the id");
    require(taken_.insert(id).second, path, "\"" + id + "\" is used twice; choose another id");
  }

  void claim_target(const std::string& id, const std::string& owner) {
    require(id != "plant", owner + ".id",
            "\"plant\" is reserved for the sum of the inverters; choose another id");
    claim(id, owner);
  }

 private:
  std::set<std::string> taken_;
};

void require_model(const std::string& name, std::span<const ModelKind> kinds, std::string others,
                   const std::string& path) {
  for (const ModelKind& kind : kinds) others.append(others.empty() ? "" : ", ").append(kind.name);
  require(std::ranges::count(kinds, name, &ModelKind::name) > 0, path,
          "\"" + name + "\" is not a choice; use " + others);
}

void validate(const Location& location, const std::string& path) {
  require_within(location.latitude, -90, 90, path + ".latitude", "degrees, north positive");
  require_within(location.longitude, -180, 180, path + ".longitude", "degrees, east positive");
  require_within(location.altitude, -500, 7000, path + ".altitude", "metres");
}

void validate(const Surface& surface, const std::string& path) {
  if (const std::optional<Tracker>& tracker = surface.tracker) {
    require_within(tracker->axis_azimuth, 0, 360, path + ".tracker.axis_azimuth",
                   "degrees clockwise from north");
    require_within(tracker->axis_tilt, 0, 60, path + ".tracker.axis_tilt", "degrees");
    require_within(tracker->max_angle, 5, 90, path + ".tracker.max_angle", "degrees to either side");
    require_within(tracker->gcr, 0.05, 0.95, path + ".tracker.gcr",
                   "as a fraction: a row's width over the rows' pitch");
  }
  require_within(surface.tilt, 0, 90, path + ".surface_tilt", "degrees from horizontal");
  require_within(surface.azimuth, 0, 360, path + ".surface_azimuth",
                 "degrees clockwise from north (east is 90, south 180); if yours count from south, add 180");
}

void validate(const SensorOptions& sensor, const std::string& path) {
  require_within(to_seconds(sensor.interval), 1, 3600, path + ".interval", "seconds");
  require(!sensor.counter || sensor.quantity == Quantity::kPac, path + ".counter",
          R"(only a sensor with quantity "pac" can be an energy counter)");
  validate(sensor.location, path);
  validate(sensor.surface, path);
}

void validate(const OutsideOptions& source, const SiteOptions& site, const std::string& path) {
  require_within(to_seconds(source.interval), 60, to_seconds(3h), path + ".interval", "seconds");
  require(std::ranges::count(kOutsideQuantities, source.quantity) > 0, path + ".quantity",
          "use ghi, dni, dhi, temp_air, wind_speed, or pac for the plant");
  require(source.quantity != Quantity::kPac || !site.inverters.empty(), path + ".quantity",
          "a forecast of power needs the site's inverters");
}

void validate(const TascikaraogluOptions& model, double pac0, const std::string& path) {
  require_within(model.no_load_loss, 0, 0.1 * pac0, path + ".no_load_loss", "W");
  require_within(model.linear_loss, -0.05, 0.2, path + ".linear_loss", "W per W");
  require_within(model.quadratic_loss, 0, 0.2 / pac0, path + ".quadratic_loss",
                 "W per W²; divide a per-unit figure by pac0");
  require_within(model.irradiance_limit, 0, 100, path + ".irradiance_limit", "W/m²");
  const std::array efficiencies{std::pair(".dirt", model.dirt), std::pair(".reflection", model.reflection),
                                std::pair(".mismatch", model.mismatch), std::pair(".cable", model.cable),
                                std::pair(".mppt", model.mppt)};
  for (const auto& [key, value] : efficiencies)
    require_within(value, 0.5, 1, path + key, "as an efficiency, such as 0.98");
}

void validate(const ArrayOptions& array, const std::string& path) {
  require_within(array.pdc0, 1, 1e10, path + ".pdc0", "W");
  require_within(array.gamma_pdc, -0.02, 0, path + ".gamma_pdc",
                 "per °C, as a fraction: -0.4 %/°C is -0.004");
  require_within(array.losses, 0, 0.9, path + ".losses", "as a fraction: 14 % is 0.14");
  require_within(array.albedo, 0, 1, path + ".albedo", "as a fraction");
  validate(array.surface, path);
}

void require_sensor(const SiteOptions& site, const std::string& id, Quantity quantity,
                    const std::string& path) {
  if (id.empty()) return;
  const std::optional<std::size_t> sensor = site.find_sensor(id);
  require(sensor && site.sensors[*sensor].quantity == quantity, path,
          "\"" + id + "\" is not a sensor of this site with quantity \"" + std::string(info(quantity).name) +
              "\"; add one, or correct the id");
}

void validate(const InverterOptions& inverter, const SiteOptions& site, const std::string& path) {
  require_within(inverter.pac0, 1, 1e10, path + ".pac0", "W");
  require_within(inverter.efficiency, 0.5, 1, path + ".efficiency", "as a fraction, such as 0.96");
  if (inverter.location) validate(*inverter.location, path);
  if (inverter.area) require_within(*inverter.area, 0.1, 1e9, path + ".area", "m²");
  if (inverter.tascikaraoglu) validate(*inverter.tascikaraoglu, inverter.pac0, path + ".tascikaraoglu");
  require(!inverter.arrays.empty() || !inverter.meter.empty(), path + ".arrays",
          R"(add at least one array, or a "meter" to learn them from)");
  for (std::size_t i = 0; i < inverter.arrays.size(); ++i)
    validate(inverter.arrays[i], item(path + ".arrays", i));
  require(inverter.arrays.empty() ||
              (inverter.pdc0() < 20 * inverter.pac0 && inverter.pac0 < 20 * inverter.pdc0()),
          path + ".pac0",
          text(inverter.pac0) + " W cannot go with arrays of " + text(inverter.pdc0()) +
              " W; give both in W, not kW");

  require_sensor(site, inverter.meter, Quantity::kPac, path + ".meter");
  const std::optional<std::size_t> limit = site.find_sensor(inverter.limit);
  if (!limit || !is_limit(site.sensors[*limit].quantity))
    require_sensor(site, inverter.limit, Quantity::kPacLimit, path + ".limit");
  require(inverter.meter.empty() ||
              std::ranges::count(site.inverters, inverter.meter, &InverterOptions::meter) == 1,
          path + ".meter",
          "several inverters share this meter; describe them as one inverter with several arrays");
  const auto lights = [](const SensorOptions& s) {
    return s.quantity == Quantity::kGhi || s.quantity == Quantity::kPoaGlobal;
  };
  require(!inverter.meter.empty() || std::ranges::any_of(site.sensors, lights), path,
          R"(there is nothing to go by; add a "meter", or a sensor with quantity "ghi" or "poa_global")");
}

void validate(const ForecastOptions& forecast, const SiteOptions& site, const std::string& path) {
  const Duration step = forecast.step;
  require_within(to_seconds(step), 1, 3600, path + ".step", "seconds");
  require(step % 1s == 0ms, path + ".step", "use a whole number of seconds");
  const auto is_target = [&](const SensorOptions& s) { return site.is_source(s) && s.interval <= step; };
  require(
      std::ranges::any_of(site.sensors, is_target), path + ".step",
      "no irradiance sensor or meter reports this often, so there is nothing to forecast; lengthen the step");

  require(!forecast.horizons.empty() && forecast.horizons.size() <= kMaxHorizons, path + ".horizons",
          "list 1 to " + std::to_string(kMaxHorizons) + " horizons");
  for (std::size_t i = 0; i < forecast.horizons.size(); ++i) {
    const Duration horizon = forecast.horizons[i];
    const std::string here = item(path + ".horizons", i);
    require_within(to_seconds(horizon), to_seconds(step), to_seconds(kLongestHorizon), here, "seconds");
    require(horizon % step == 0ms, here, "use a multiple of the step, " + text(to_seconds(step)) + " s");
    require(i == 0 || horizon > forecast.horizons[i - 1], here, "list each horizon once, shortest first");
  }

  if (forecast.ramp.drop)
    require_within(*forecast.ramp.drop, 0.001, 1, path + ".ramp.drop",
                   "as a share of the AC limit: 20 % is 0.2");
  require(!forecast.ramp.any() || !site.inverters.empty(), path + ".ramp",
          "ramp risk is about power; add an inverter to the site");
  for (const std::string& model : forecast.models.leave_out)
    require_model(model, model_catalogue().subspan(1), "", path + ".leave_out");

  require(!forecast.quantiles.empty(), path + ".quantiles", "list at least one level, or leave the key out");
  for (std::size_t i = 0; i < forecast.quantiles.size(); ++i) {
    const std::string here = item(path + ".quantiles", i);
    require_within(forecast.quantiles[i], 1, 99, here, "percent: P10 is 10");
    require(i == 0 || forecast.quantiles[i] > forecast.quantiles[i - 1], here,
            "list each level once, lowest first");
  }
}

void validate(const SiteOptions& site, const std::string& path) {
  validate(site.location, path);
  require_within(site.atmosphere.aod700, 0, 0.45, path + ".clear_sky.aod700", "as an optical depth");
  require_within(site.atmosphere.precipitable_water, 0.2, 10, path + ".clear_sky.precipitable_water", "cm");
  require_within(site.atmosphere.linke_turbidity, 1, 10, path + ".clear_sky.linke_turbidity", "");
  if (site.grace) require_within(to_seconds(*site.grace), 0, 3600, path + ".grace", "seconds");
  if (site.wind_from)
    require_within(*site.wind_from, 0, 360, path + ".wind_from", "degrees clockwise from north");

  if (site.export_limit.value_or(0) != 0) {
    double rating = 0;
    for (const InverterOptions& inverter : site.inverters) rating += inverter.pac0;
    require_within(*site.export_limit, std::max(rating / 100, 1.0), 1e11, path + ".export_limit",
                   "W, not kW");
  }

  require(site.sensors.size() <= 2500, path + ".sensors",
          "a site has a limit of 2,500 sensors; split it into several");
  Ids targets;
  Ids sources;
  for (std::size_t i = 0; i < site.sensors.size(); ++i) {
    targets.claim_target(site.sensors[i].id, item(path + ".sensors", i));
    validate(site.sensors[i], item(path + ".sensors", i));
  }
  for (std::size_t i = 0; i < site.points.size(); ++i) {
    targets.claim_target(site.points[i].id, item(path + ".points", i));
    validate(site.points[i].location, item(path + ".points", i));
  }
  for (std::size_t i = 0; i < site.inverters.size(); ++i) {
    targets.claim_target(site.inverters[i].id, item(path + ".inverters", i));
    validate(site.inverters[i], site, item(path + ".inverters", i));
  }

  require(site.outside_forecasts.size() <= OutsideOptions::kMostPerSite, path + ".outside_forecasts",
          "list at most " + std::to_string(OutsideOptions::kMostPerSite));
  for (std::size_t i = 0; i < site.outside_forecasts.size(); ++i) {
    sources.claim(site.outside_forecasts[i].id, item(path + ".outside_forecasts", i));
    validate(site.outside_forecasts[i], site, item(path + ".outside_forecasts", i));
  }
  require(
      std::ranges::is_sorted(site.utc_offsets, {}, &UtcOffset::from) &&
          std::ranges::all_of(site.utc_offsets, [](const UtcOffset& one) { return abs(one.offset) < 24h; }),
      path + ".time_zone", "list its offsets in the order of time, each under a day");

  require(
      std::ranges::any_of(site.sensors, [&](const SensorOptions& s) { return site.is_source(s); }),
      path + ".sensors",
      R"(there is nothing to forecast; add a sensor with quantity "ghi", "poa_global", "dni" or "dhi", or an inverter with a meter)");
  require(
      site.points.empty() || std::ranges::count(site.sensors, Quantity::kGhi, &SensorOptions::quantity) > 0,
      path + ".points",
      R"(points need at least one sensor with quantity "ghi", and three to learn how far it can be trusted)");
  require(!site.forecasts.empty(), path + ".forecasts", "list at least one forecast, or leave the key out");
  Ids forecasts;
  for (std::size_t i = 0; i < site.forecasts.size(); ++i) {
    forecasts.claim(site.forecasts[i].id, item(path + ".forecasts", i));
    validate(site.forecasts[i], site, item(path + ".forecasts", i));
  }
}

void validate(const Reporting& reporting) {
  require(reporting.every > 0ms, "every", "use a positive duration");
  for (const std::string& model : reporting.models) {
    if (model != kEnsemble) require_model(model, model_catalogue(), std::string(kEnsemble), "models");
    require(std::ranges::count(reporting.models, model) == 1, "models", "name \"" + model + "\" once");
  }
}

}  // namespace

void validate(const EngineOptions& options) {
  require(!options.sites.empty(), "sites", "list at least one site");
  validate(options.reporting);
  std::size_t sensors = 0;
  for (const SiteOptions& site : options.sites) sensors += site.sensors.size();
  require(sensors <= 20'000, "sites",
          "one daemon has a limit of 20,000 sensors; split the sites among several");
  Ids sites;
  for (std::size_t i = 0; i < options.sites.size(); ++i) {
    sites.claim(options.sites[i].id, item("sites", i));
    validate(options.sites[i], item("sites", i));
  }
}

}  // namespace nowcastd
