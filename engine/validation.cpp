#include "engine/validation.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <set>

#include "engine/models/catalogue.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMaxHorizons = 96;

std::string text(double value) {
  std::array<char, 32> digits{};
  return {digits.data(),
          std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general, 12).ptr};
}

std::string item(const std::string& list, std::size_t i) { return list + "[" + std::to_string(i) + "]"; }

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
    const auto forbidden = [](unsigned char c) {
      return c < ' ' || c == 127 || c == '/' || c == '+' || c == '#';
    };
    require(!id.empty() && id.size() <= 128, path, "an id needs 1 to 128 characters");
    require(std::ranges::none_of(id, forbidden), path,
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
  require_within(surface.tilt, 0, 90, path + ".surface_tilt", "degrees from horizontal");
  require_within(surface.azimuth, 0, 360, path + ".surface_azimuth",
                 "degrees clockwise from north (east is 90, south 180); if yours count from south, add 180");
}

void validate(const SensorOptions& sensor, const std::string& path) {
  require_within(to_seconds(sensor.interval), 1, 3600, path + ".interval", "seconds");
  validate(sensor.location, path);
  validate(sensor.surface, path);
}

void validate(const InverterOptions& inverter, const SiteOptions& site, const std::string& path) {
  require_within(inverter.pac0, 1, 1e10, path + ".pac0", "W");
  require_within(inverter.efficiency, 0.5, 1, path + ".efficiency", "as a fraction, such as 0.96");
  require(!inverter.arrays.empty(), path + ".arrays", "add at least one array");
  for (std::size_t i = 0; i < inverter.arrays.size(); ++i) {
    const ArrayOptions& array = inverter.arrays[i];
    const std::string here = item(path + ".arrays", i);
    require_within(array.pdc0, 1, 1e10, here + ".pdc0", "W");
    require_within(array.gamma_pdc, -0.02, 0, here + ".gamma_pdc",
                   "per °C, as a fraction: -0.4 %/°C is -0.004");
    validate(array.surface, here);
  }
  const auto is_meter = [&](const SensorOptions& s) {
    return s.id == inverter.meter && s.quantity == Quantity::kPac;
  };
  require(inverter.meter.empty() || std::ranges::any_of(site.sensors, is_meter), path + ".meter",
          "\"" + inverter.meter +
              R"(" is not a sensor of this site with quantity "pac"; add one, or correct the id)");
  const auto is_ghi = [](const SensorOptions& s) { return s.quantity == Quantity::kGhi; };
  require(std::ranges::any_of(site.sensors, is_ghi), path,
          R"(power needs a sensor with quantity "ghi"; add one)");
}

void validate(const ForecastOptions& forecast, const SiteOptions& site, const std::string& path) {
  const Duration step = forecast.step;
  require_within(to_seconds(step), 1, 3600, path + ".step", "seconds");
  require(step % 1s == 0ms, path + ".step", "use a whole number of seconds");
  const auto is_target = [&](const SensorOptions& s) {
    return is_irradiance(s.quantity) && s.interval <= step;
  };
  require(std::ranges::any_of(site.sensors, is_target), path + ".step",
          "no irradiance sensor reports this often, so there is nothing to forecast; lengthen the step");

  require(!forecast.horizons.empty() && forecast.horizons.size() <= kMaxHorizons, path + ".horizons",
          "list 1 to " + std::to_string(kMaxHorizons) + " horizons");
  for (std::size_t i = 0; i < forecast.horizons.size(); ++i) {
    const Duration horizon = forecast.horizons[i];
    const std::string here = item(path + ".horizons", i);
    require_within(to_seconds(horizon), to_seconds(step), 86'400, here, "seconds");
    require(horizon % step == 0ms, here, "use a multiple of the step, " + text(to_seconds(step)) + " s");
    require(i == 0 || horizon > forecast.horizons[i - 1], here, "list each horizon once, shortest first");
  }

  for (const std::string& model : forecast.leave_out)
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
  if (site.grace) require_within(to_seconds(*site.grace), 0, 3600, path + ".grace", "seconds");
  if (site.wind_from)
    require_within(*site.wind_from, 0, 360, path + ".wind_from", "degrees clockwise from north");

  Ids targets;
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

  require(std::ranges::any_of(site.sensors, is_irradiance, &SensorOptions::quantity), path + ".sensors",
          R"(there is nothing to forecast; add a sensor with quantity "ghi", "poa_global", "dni" or "dhi")");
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
  Ids sites;
  for (std::size_t i = 0; i < options.sites.size(); ++i) {
    sites.claim(options.sites[i].id, item("sites", i));
    validate(options.sites[i], item("sites", i));
  }
}

}  // namespace nowcastd
