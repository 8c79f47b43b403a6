#include "config/route_config.hpp"

#include "adapters/decoders/sparkplug.hpp"
#include "adapters/feeds/topics.hpp"
#include "engine/option_text.hpp"

namespace nowcastd {
namespace {

using Conditions = std::vector<PayloadFormat::Condition>;

/// A product's payload, in the general means. `%` stands for the sensor's field.
struct Preset {
  std::string_view name;
  std::string_view json;
  std::string_view usual_field;  ///< Empty if it must be given.
};

constexpr std::array kPresets{
    Preset{"json", R"({"value": "%"})", "value"},
    Preset{"weewx", R"({"value": "%", "time": "dateTime"})", "radiation_Wpm2"},
    Preset{"ecowitt2mqtt", R"({"value": "%"})", "solarradiation"},
    Preset{"tasmota", R"({"value": "%", "time": "Time"})"},
    Preset{"telegraf", R"({"rows": "metrics", "value": "/fields/%", "time": "timestamp"})"},
    Preset{"kepware",
           R"({"rows": "values", "match": {"id": "%"}, "value": "v", "time": "t", "quality": {"q": true}})"},
    Preset{"csijson", R"({"rows": "data", "names": "head.fields", "value": "vals"})"},
    Preset{"geojson",
           R"({"rows": "properties.observations", "names": "properties.observationNames", "value": ""})"},
    Preset{"things_stack", R"({"value": "uplink_message.decoded_payload.%", "time": "received_at"})"},
    Preset{"tempest", R"({"require": {"type": "obs_st"}, "rows": "obs", "value": "%", "time": "0"})", "11"},
    Preset{"influx", "{}"},
    Preset{"sparkplug", "{}"},
};

void read_conditions(const Node& node, std::string_view key, Conditions& conditions) {
  if (!node.find(key)) return;
  for (const auto& [path, value] : node[key].members()) {
    if (path.empty()) value.fail("name what to compare");
    conditions.push_back({parse_path(path), value.scalar()});
  }
}

void read_means(const Node& node, PayloadFormat& format) {
  for (const auto& [key, path] : {std::pair("rows", &format.rows),
                                  {"value", &format.value},
                                  {"time", &format.time},
                                  {"names", &format.names}}) {
    if (node.find(key)) *path = parse_path(node[key].text());
  }
  read_conditions(node, "require", format.require);
  read_conditions(node, "match", format.match);
  Conditions quality;
  read_conditions(node, "quality", quality);
  if (quality.size() > 1) node["quality"].fail(R"(name one flag and its good value, like {"status": 0})");
  if (!quality.empty()) format.quality = quality[0];
}

StampFormat read_stamp_format(const Node& node) {
  StampFormat format;
  if (const std::optional<Node> zone = node.find("time_zone")) {
    format.zone = TimeZone::parse(zone->text());
    if (!format.zone)
      zone->fail(excerpt(zone->text()) + " is not a time zone; write it like UTC, UTC-7 or Europe/Berlin");
  }
  if (const std::optional<Node> order = node.find("date_order")) {
    format.order = order->choice(std::array<std::string_view, 2>{"day-first", "month-first"}) == 0
                       ? DateOrder::kDayFirst
                       : DateOrder::kMonthFirst;
  }
  if (const std::optional<Node> unit = node.find("epoch_unit")) {
    format.epoch_per_second = std::array{1, 1'000, 1'000'000, 1'000'000'000}.at(
        unit->choice(std::array<std::string_view, 4>{"s", "ms", "us", "ns"}));
  }
  return format;
}

PayloadFormat read_payload(const Node& node) {
  node.allow({"format", "field", "rows", "value", "time", "names", "require", "match", "quality", "stamped",
              "time_zone", "date_order", "epoch_unit", "alias", "rebirth"});
  std::array<std::string_view, kPresets.size()> names;
  std::ranges::transform(kPresets, names.begin(), &Preset::name);
  const Preset& preset = kPresets.at(node.find("format") ? node["format"].choice(names) : 0);

  PayloadFormat format{.is_default = false};
  format.stamps = read_stamp_format(node);
  if (preset.name == "influx") format.kind = PayloadFormat::Kind::kInflux;
  if (preset.name == "sparkplug") format.kind = PayloadFormat::Kind::kSparkplug;
  format.name = node.find("field") || preset.usual_field.empty() ? node["field"].text() : preset.usual_field;
  const std::string quoted = json_string(format.name);
  read_means(Node::parse(replaced(preset.json, "%", quoted.substr(1, quoted.size() - 2))), format);
  read_means(node, format);
  node.read("stamped", format.stamped);
  node.read("rebirth", format.rebirth);
  if (const std::optional<Node> alias = node.find("alias")) {
    if (alias->number() < 0 || alias->number() > 9e15) alias->fail("an alias is a whole number from 0");
    format.alias = static_cast<std::uint64_t>(alias->number());
  }
  return format;
}

Conversion read_conversion(const Node& node, const SensorOptions& sensor) {
  Conversion conversion;
  node.read("gain", conversion.calibration.scale);
  node.read("offset", conversion.calibration.shift);
  node.read("missing", conversion.missing);
  if (conversion.calibration.scale == 0)
    node["gain"].fail("a gain of 0 would erase every reading; leave it out, or correct it");
  if (const std::optional<Node> unit = node.find("unit")) {
    conversion.unit = unit_conversion(unit->text(), sensor);
    if (!conversion.unit)
      unit->fail(excerpt(unit->text()) + " is not one of " + unit_names(sensor) +
                 R"(; for any other, use "gain" and "offset")");
  }
  return conversion;
}

void check_topic(const Node& node, const Route& route) {
  if (node.find("topic") && (route.topic.empty() || option_text::has_control(route.topic)))
    node["topic"].fail("write a topic like met/1/ghi, with no control characters");
  if (route.payload.kind == PayloadFormat::Kind::kSparkplug) {
    const std::optional<SparkplugTopic> topic = SparkplugTopic::parse(node["topic"].text());
    if (!topic || (topic->group + topic->node + topic->device).find_first_of("+#") != std::string::npos) {
      node["topic"].fail(
          "write it like spBv1.0/<group>/+/<node>/<device>, with the device left out for a node's own "
          "metric");
    }
  } else if (node.find("topic") && (!is_topic_filter(route.topic) || route.topic.starts_with("spBv1.0/"))) {
    node["topic"].fail(
        R"(use + only for a whole level and # only as the last, and "format": "sparkplug" for a topic in spBv1.0/)");
  }
}

}  // namespace

Route read_route(const Node& sensor, const SiteOptions& site, const Config& config) {
  Route route{.sensor = {static_cast<std::uint32_t>(config.engine.sites.size()),
                         static_cast<std::uint32_t>(site.sensors.size() - 1)},
              .topic = "sensors/" + site.id + "/" + site.sensors.back().id};
  route.conversion = read_conversion(sensor, site.sensors.back());
  sensor.read("topic", route.topic);
  sensor.read("column", route.column);
  if (const std::optional<Node> payload = sensor.find("payload")) route.payload = read_payload(*payload);
  route.broker = broker_named_in(sensor, config);
  check_topic(sensor, route);
  return route;
}

std::size_t broker_named_in(const Node& node, const Config& config) {
  const std::optional<Node> id = node.find("broker");
  if (!id) return 0;
  const auto broker = std::ranges::find(config.brokers, id->text(), &MqttOptions::id);
  if (broker == config.brokers.end())
    id->fail(excerpt(id->text()) + R"( is not the "id" of a broker in "mqtt"; add it, or correct the name)");
  return broker - config.brokers.begin();
}

FileOptions read_file_options(const Node& node) {
  node.allow(
      {"time_zone", "date_order", "epoch_unit", "time_columns", "decimal", "sensor_column", "value_column"});
  FileOptions options{.stamps = read_stamp_format(node)};
  node.read("time_columns", options.time_columns);
  if (options.time_columns.size() == 4 || options.time_columns.size() > 6) {
    node["time_columns"].fail(
        "name a stamp; a date and a clock; a year, its day and a clock; or year, month, day, hour and "
        "minute");
  }
  if (const std::optional<Node> decimal = node.find("decimal"))
    options.decimal = decimal->choice(std::array<std::string_view, 2>{"point", "comma"}) == 0 ? '.' : ',';
  node.read("sensor_column", options.sensor_column);
  node.read("value_column", options.value_column);
  return options;
}

}  // namespace nowcastd
