#include "config/site_config.hpp"

#include <algorithm>

#include "config/route_config.hpp"

namespace nowcastd {
namespace {

std::vector<Node> optional_items(const Node& node, std::string_view key) {
  return node.find(key) ? node[key].items() : std::vector<Node>{};
}

Location read_location(const Node& node, Location location) {
  if (node.find("latitude") || node.find("longitude")) {
    location.latitude = node["latitude"].number();
    location.longitude = node["longitude"].number();
  }
  node.read("altitude", location.altitude);
  return location;
}

Surface read_surface(const Node& node) {
  const std::optional<Node> given = node.find("tracker");
  if (!given) return {node["surface_tilt"].number(), node["surface_azimuth"].number()};
  if (node.find("surface_tilt") || node.find("surface_azimuth"))
    given->fail("a tracker has no fixed surface_tilt or surface_azimuth; remove them");
  given->allow({"axis_azimuth", "axis_tilt", "max_angle", "backtrack", "gcr"});
  Tracker tracker;
  given->read("axis_azimuth", tracker.axis_azimuth);
  given->read("axis_tilt", tracker.axis_tilt);
  given->read("max_angle", tracker.max_angle);
  given->read("backtrack", tracker.backtrack);
  given->read("gcr", tracker.gcr);
  return {.tracker = tracker};
}

Quantity read_quantity(const Node& node) {
  std::array<std::string_view, kQuantities.size()> names;
  std::ranges::transform(kQuantities, names.begin(), &QuantityInfo::name);
  return kQuantities.at(node.choice(names)).quantity;
}

SensorOptions read_sensor(const Node& node, const SiteOptions& site) {
  node.allow({"id", "quantity", "interval", "label", "topic", "broker", "payload", "column", "unit", "gain",
              "offset", "missing", "latitude", "longitude", "altitude", "surface_tilt", "surface_azimuth",
              "tracker", "maintenance"});
  SensorOptions sensor{.id = node["id"].text(),
                       .quantity = read_quantity(node["quantity"]),
                       .interval = node["interval"].duration(),
                       .location = read_location(node, site.location)};
  if (const std::optional<Node> label = node.find("label")) {
    sensor.label =
        static_cast<Label>(label->choice(std::array<std::string_view, 3>{"instant", "end", "start"}));
  }
  node.read("maintenance", sensor.maintenance);
  if (sensor.quantity == Quantity::kPoaGlobal) {
    sensor.surface = read_surface(node);
  } else if (node.find("surface_tilt") || node.find("surface_azimuth") || node.find("tracker")) {
    node.fail(
        R"(only a tilted sensor has a surface or a tracker; remove those keys, or use quantity "poa_global")");
  }
  return sensor;
}

PointOptions read_point(const Node& node, const SiteOptions& site) {
  node.allow({"id", "latitude", "longitude", "altitude"});
  PointOptions point{node["id"].text(),
                     {node["latitude"].number(), node["longitude"].number(), site.location.altitude}};
  node.read("altitude", point.location.altitude);
  return point;
}

ArrayOptions read_array(const Node& node, double gamma_pdc) {
  node.allow({"pdc0", "gamma_pdc", "losses", "albedo", "surface_tilt", "surface_azimuth", "tracker"});
  ArrayOptions array{.pdc0 = node["pdc0"].number(), .gamma_pdc = gamma_pdc, .surface = read_surface(node)};
  node.read("gamma_pdc", array.gamma_pdc);
  node.read("losses", array.losses);
  node.read("albedo", array.albedo);
  return array;
}

TascikaraogluOptions read_tascikaraoglu(const Node& node) {
  node.allow({"no_load_loss", "linear_loss", "quadratic_loss", "dirt", "reflection", "mismatch", "cable",
              "mppt", "irradiance_limit"});
  TascikaraogluOptions model{node["no_load_loss"].number(), node["linear_loss"].number(),
                             node["quadratic_loss"].number()};
  node.read("dirt", model.dirt);
  node.read("reflection", model.reflection);
  node.read("mismatch", model.mismatch);
  node.read("cable", model.cable);
  node.read("mppt", model.mppt);
  node.read("irradiance_limit", model.irradiance_limit);
  return model;
}

InverterOptions read_inverter(const Node& node, const SiteOptions& site) {
  node.allow({"id", "pac0", "efficiency", "meter", "limit", "arrays", "latitude", "longitude", "area",
              "tascikaraoglu", "maintenance"});
  InverterOptions inverter{
      .id = node["id"].text(), .pac0 = node["pac0"].number(), .location = read_location(node, site.location)};
  node.read("efficiency", inverter.efficiency);
  node.read("meter", inverter.meter);
  node.read("limit", inverter.limit);
  node.read("area", inverter.area);
  node.read("maintenance", inverter.maintenance);
  if (const std::optional<Node> model = node.find("tascikaraoglu"))
    inverter.tascikaraoglu = read_tascikaraoglu(*model);
  const double gamma_pdc = inverter.tascikaraoglu ? -0.005 : ArrayOptions{}.gamma_pdc;  // The paper's.
  for (const Node& array : node["arrays"].items()) inverter.arrays.push_back(read_array(array, gamma_pdc));
  return inverter;
}

ModelOptions read_models(const Node& forecast) {
  ModelOptions models;
  forecast.read("leave_out", models.leave_out);
  if (const std::optional<Node> model = forecast.find("complex_ar")) {
    model->allow({"learn_mu", "bounded"});
    model->read("learn_mu", models.complex_ar.learn_mu);
    model->read("bounded", models.complex_ar.bounded);
  }
  if (const std::optional<Node> model = forecast.find("cstf")) {
    model->allow({"uniform"});
    model->read("uniform", models.cstf.uniform);
  }
  if (const std::optional<Node> model = forecast.find("par")) {
    model->allow({"periodic"});
    model->read("periodic", models.par.periodic);
  }
  return models;
}

ForecastOptions read_forecast(const Node& node) {
  node.allow({"id", "step", "horizons", "quantiles", "ramp", "leave_out", "complex_ar", "cstf", "par",
              "publish_every"});
  ForecastOptions forecast{.id = node["id"].text(), .step = node["step"].duration()};
  for (const Node& horizon : node["horizons"].items()) forecast.horizons.push_back(horizon.duration());
  node.read("quantiles", forecast.quantiles);
  forecast.models = read_models(node);
  if (const std::optional<Node> ramp = node.find("ramp")) {
    ramp->allow({"minimum", "drop", "energy"});
    ramp->read("minimum", forecast.ramp.minimum);
    ramp->read("drop", forecast.ramp.drop);
    ramp->read("energy", forecast.ramp.energy);
  }
  return forecast;
}

}  // namespace

void read_site(const Node& node, Config& config) {
  node.allow({"id", "latitude", "longitude", "altitude", "grace", "wind_from", "export_limit", "clear_sky",
              "sensors", "points", "inverters", "forecasts"});
  SiteOptions site{.id = node["id"].text(),
                   .location = {node["latitude"].number(), node["longitude"].number()}};
  node.read("altitude", site.location.altitude);
  node.read("grace", site.grace);
  node.read("wind_from", site.wind_from);
  node.read("export_limit", site.export_limit);
  if (const std::optional<Node> sky = node.find("clear_sky")) {
    sky->allow({"model", "aod700", "precipitable_water", "linke_turbidity"});
    if (const std::optional<Node> model = sky->find("model"))
      site.atmosphere.model =
          static_cast<Atmosphere::Model>(model->choice(std::array<std::string_view, 2>{"solis", "kasten"}));
    sky->read("linke_turbidity", site.atmosphere.linke_turbidity);
    sky->read("aod700", site.atmosphere.aod700);
    sky->read("precipitable_water", site.atmosphere.precipitable_water);
  }

  for (const Node& sensor : node["sensors"].items()) {
    site.sensors.push_back(read_sensor(sensor, site));
    config.routes.push_back(read_route(sensor, site, config));
  }
  for (const Node& point : optional_items(node, "points")) site.points.push_back(read_point(point, site));
  for (const Node& inverter : optional_items(node, "inverters"))
    site.inverters.push_back(read_inverter(inverter, site));
  for (const Node& forecast : optional_items(node, "forecasts"))
    site.forecasts.push_back(read_forecast(forecast));
  if (!node.find("forecasts")) site.forecasts = default_forecasts(site);
  config.engine.sites.push_back(std::move(site));
}

}  // namespace nowcastd
