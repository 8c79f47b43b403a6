#include "config/site_config.hpp"

#include <algorithm>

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
  return {node["surface_tilt"].number(), node["surface_azimuth"].number()};
}

Quantity read_quantity(const Node& node) {
  std::array<std::string_view, kQuantities.size()> names;
  std::ranges::transform(kQuantities, names.begin(), &QuantityInfo::name);
  return kQuantities.at(node.choice(names)).quantity;
}

SensorOptions read_sensor(const Node& node, const SiteOptions& site) {
  node.allow({"id", "quantity", "interval", "label", "topic", "latitude", "longitude", "altitude",
              "surface_tilt", "surface_azimuth"});
  SensorOptions sensor{.id = node["id"].text(),
                       .quantity = read_quantity(node["quantity"]),
                       .interval = node["interval"].duration(),
                       .location = read_location(node, site.location)};
  if (const std::optional<Node> label = node.find("label")) {
    sensor.label =
        static_cast<Label>(label->choice(std::array<std::string_view, 3>{"instant", "end", "start"}));
  }
  if (sensor.quantity == Quantity::kPoaGlobal) {
    sensor.surface = read_surface(node);
  } else if (node.find("surface_tilt") || node.find("surface_azimuth")) {
    node.fail(
        R"(only a tilted sensor has surface_tilt and surface_azimuth; remove them, or use quantity "poa_global")");
  }
  return sensor;
}

std::string read_topic(const Node& node, const SiteOptions& site) {
  const std::optional<Node> given = node.find("topic");
  if (!given) return "sensors/" + site.id + "/" + node["id"].text();
  std::string topic = given->text();
  if (topic.empty() || topic.size() > 1024 || topic.find_first_of({"+#\0", 3}) != std::string::npos) {
    given->fail("write the sensor's full topic, without the wildcards + and #");
  }
  return topic;
}

PointOptions read_point(const Node& node, const SiteOptions& site) {
  node.allow({"id", "latitude", "longitude", "altitude"});
  PointOptions point{node["id"].text(),
                     {node["latitude"].number(), node["longitude"].number(), site.location.altitude}};
  node.read("altitude", point.location.altitude);
  return point;
}

ArrayOptions read_array(const Node& node) {
  node.allow({"pdc0", "gamma_pdc", "surface_tilt", "surface_azimuth"});
  ArrayOptions array{.pdc0 = node["pdc0"].number(), .surface = read_surface(node)};
  node.read("gamma_pdc", array.gamma_pdc);
  return array;
}

InverterOptions read_inverter(const Node& node) {
  node.allow({"id", "pac0", "efficiency", "meter", "arrays"});
  InverterOptions inverter{.id = node["id"].text(), .pac0 = node["pac0"].number()};
  node.read("efficiency", inverter.efficiency);
  node.read("meter", inverter.meter);
  for (const Node& array : node["arrays"].items()) inverter.arrays.push_back(read_array(array));
  return inverter;
}

ForecastOptions read_forecast(const Node& node) {
  node.allow({"id", "step", "horizons", "quantiles", "leave_out", "complex_ar"});
  ForecastOptions forecast{.id = node["id"].text(), .step = node["step"].duration()};
  for (const Node& horizon : node["horizons"].items()) forecast.horizons.push_back(horizon.duration());
  node.read("quantiles", forecast.quantiles);
  node.read("leave_out", forecast.leave_out);
  if (const std::optional<Node> model = node.find("complex_ar")) {
    model->allow({"learn_mu", "bounded"});
    model->read("learn_mu", forecast.complex_ar.learn_mu);
    model->read("bounded", forecast.complex_ar.bounded);
  }
  return forecast;
}

}  // namespace

void read_site(const Node& node, Config& config) {
  node.allow({"id", "latitude", "longitude", "altitude", "grace", "wind_from", "clear_sky", "sensors",
              "points", "inverters", "forecasts"});
  SiteOptions site{.id = node["id"].text(),
                   .location = {node["latitude"].number(), node["longitude"].number()}};
  node.read("altitude", site.location.altitude);
  node.read("grace", site.grace);
  node.read("wind_from", site.wind_from);
  if (const std::optional<Node> sky = node.find("clear_sky")) {
    sky->allow({"aod700", "precipitable_water"});
    sky->read("aod700", site.atmosphere.aod700);
    sky->read("precipitable_water", site.atmosphere.precipitable_water);
  }

  for (const Node& sensor : node["sensors"].items()) {
    const SensorRef ref{static_cast<std::uint32_t>(config.engine.sites.size()),
                        static_cast<std::uint32_t>(site.sensors.size())};
    site.sensors.push_back(read_sensor(sensor, site));
    config.routes.push_back({ref, read_topic(sensor, site)});
  }
  for (const Node& point : optional_items(node, "points")) site.points.push_back(read_point(point, site));
  if (!site.points.empty()) config.idle_keys.push_back(node["points"].path());
  for (const Node& inverter : optional_items(node, "inverters")) {
    site.inverters.push_back(read_inverter(inverter));
    if (inverter.find("meter")) config.idle_keys.push_back(inverter["meter"].path());
  }
  for (const Node& forecast : optional_items(node, "forecasts"))
    site.forecasts.push_back(read_forecast(forecast));
  if (!node.find("forecasts")) site.forecasts = default_forecasts(site.sensors);
  config.engine.sites.push_back(std::move(site));
}

}  // namespace nowcastd
