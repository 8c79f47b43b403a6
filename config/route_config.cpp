#include "config/route_config.hpp"

#include <algorithm>

#include "adapters/decoders/sparkplug.hpp"
#include "adapters/feeds/topics.hpp"
#include "adapters/text/json_text.hpp"
#include "config/device_presets.hpp"
#include "config/modbus_config.hpp"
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

Conditions read_conditions(const Node& node) {
  Conditions conditions;
  for (const auto& [key, value] : node.members()) {
    if (key.empty()) value.fail("name what to compare");
    conditions.push_back({parse_path(key), value.scalar()});
  }
  return conditions;
}

/// A key whose value is an object of paths, and what each must equal.
void declare_conditions(Keys& keys, std::string_view name, Reader read, std::string_view description) {
  keys.optional(name, {Value::Type::kOther, std::move(read)}, description)
      .schema("type", R"("object")")
      .schema("additionalProperties", R"({"type": ["string", "number", "boolean"]})");
}

Reader append_to(Conditions& conditions) {
  return [&](const Node& node) { std::ranges::move(read_conditions(node), std::back_inserter(conditions)); };
}

/// The general means, which a preset sets first and the configuration may then add to.
void declare_means(Keys& keys, PayloadFormat& format) {
  keys.optional("rows", path_value(format.rows),
                "The path to a list of rows, or to an object keyed by their times.");
  keys.optional("value", path_value(format.value), "The path to the value, within a row.");
  keys.optional("time", path_value(format.time), "The path to the time, within a row.");
  keys.optional("names", path_value(format.names),
                "The path to a list that names the values in the list at value.");
  declare_conditions(keys, "require", append_to(format.require),
                     "Paths and the values that they must have, or the message is about something else.");
  declare_conditions(keys, "match", append_to(format.match), "As require, to choose among rows.");
  const auto read_quality = [&](const Node& node) {
    const Conditions flags = read_conditions(node);
    if (flags.size() > 1) node.fail(R"(name one flag and its good value, like {"status": 0})");
    if (!flags.empty()) format.quality = flags[0];
  };
  declare_conditions(keys, "quality", read_quality,
                     "One flag and its good value. Otherwise the value is missing.");
}

void apply_preset(const Preset& preset, const Node& payload, PayloadFormat& format) {
  if (preset.name == "influx") format.kind = PayloadFormat::Kind::kInflux;
  if (preset.name == "sparkplug") format.kind = PayloadFormat::Kind::kSparkplug;
  if (preset.usual_field.empty()) payload.require({"field"});
  if (!payload.has("field")) format.name = preset.usual_field;
  const std::string quoted = json_string(format.name);
  Keys::read(Node::parse(replaced(preset.json, "%", quoted.substr(1, quoted.size() - 2))),
             [&](Keys& keys) { declare_means(keys, format); });
}

void declare_payload(Keys& keys, PayloadFormat& format) {
  format = {.is_default = false};                        // In place of a device preset's.
  const auto preset = std::make_shared<std::size_t>(0);  // Shared, since reading outlasts this function.
  const auto choose_preset = [preset](std::size_t i) { *preset = i; };
  keys.optional("format", Value::choice(names_in(kPresets), choose_preset, *preset),
                "The product or the protocol that sends it.");
  keys.optional("field", format.name, "Which value in the message is this sensor's.")
      .defaults_to("the format's usual one, if it has one");
  keys.then([&format, preset](const Node& node) { apply_preset(kPresets.at(*preset), node, format); });
  declare_means(keys, format);
  keys.optional("stamped", format.stamped, "Otherwise the payload's times are ignored.");
  declare_stamps(keys, format.stamps);
  const auto read_alias = [&](const Node& node) { format.alias = static_cast<std::uint64_t>(node.number()); };
  keys.optional("alias", {Value::Type::kInteger, read_alias},
                "A Sparkplug metric's, for use before a birth has been seen.")
      .within(0, 9e15);  // A double holds every whole number up to here.
  keys.optional("rebirth", format.rebirth, "Whether to ask a Sparkplug node for a birth.");
}

void declare_conversion(Keys& keys, Route& route, const SensorOptions& sensor) {
  Conversion& conversion = route.conversion;
  const auto read_unit = [&](const Node& node) {
    const bool is_setpoint = sensor.quantity == Quantity::kPacLimit;
    route.in_percent = is_setpoint && node.text() == "%";
    if (route.in_percent) return;  // The inverters are yet to be read.
    conversion.unit = unit_conversion(node.text(), sensor);
    if (!conversion.unit)
      node.fail(excerpt(node.text()) + " is not one of " + unit_names(sensor) + (is_setpoint ? ", %" : "") +
                R"(; for any other, use "gain" and "offset")");
  };
  keys.optional("unit", {Value::Type::kText, read_unit},
                "Of a reading after gain and offset, such as kW/m2, kJ/m2 per interval, lux or kW. A "
                "pac_limit may be in %.")
      .defaults_to("W/m², W, °C, m/s, % or degrees");
  keys.optional("gain", conversion.calibration.scale, "Multiplies a raw reading.")
      .check([](const Node& node) {
        if (node.number() == 0)
          node.fail("a gain of 0 would erase every reading; leave it out, or correct it");
      });
  keys.optional("offset", conversion.calibration.shift, "Is added after the gain.");
  keys.optional("missing", conversion.missing, "Further raw values that mean no reading.");
  keys.optional("throttled_when", conversion.throttled_when,
                "The raw values that mean throttled. All others mean not.")
      .schema("minItems", "1")
      .check([&](const Node& node) {
        if (sensor.quantity != Quantity::kThrottled) node.fail(R"(this needs "quantity": "throttled")");
        if (conversion.throttled_when.empty()) node.fail("list at least one value, or leave the key out");
      });
}

void check_topic(const Node& node, const Route& route) {
  if (node.has("topic") && (route.topic.empty() || option_text::has_control(route.topic)))
    node["topic"].fail("write a topic like met/1/ghi, with no control characters");
  if (route.topic.starts_with("$share/"))
    node["topic"].fail(
        "a shared subscription gives each message to only one of its group, and a forecast needs them all; "
        "leave out $share/<group>/");
  if (route.payload.kind == PayloadFormat::Kind::kSparkplug) {
    const std::optional<SparkplugTopic> topic = SparkplugTopic::parse(node["topic"].text());
    if (!topic || (topic->group + topic->node + topic->device).find_first_of("+#") != std::string::npos) {
      node["topic"].fail(
          "write it like spBv1.0/<group>/+/<node>/<device>, with the device left out for a node's own "
          "metric");
    }
    if (node.has("on_change"))
      node["on_change"].fail(
          "a Sparkplug value already stands until it changes or its device dies; remove this key");
  } else if (node.has("topic") && (!is_topic_filter(route.topic) || route.topic.starts_with("spBv1.0/"))) {
    node["topic"].fail(
        R"(use + only for a whole level and # only as the last, and "format": "sparkplug" for a topic in spBv1.0/)");
  }
}

void check_polled(const Node& node, const Route& route) {
  if (!route.modbus) return;
  for (const char* key : {"topic", "broker", "payload", "preset", "reachable", "on_change"}) {
    if (node.has(key))
      node[key].fail(R"(this is for MQTT, and the sensor is polled; remove it, or "modbus")");
  }
  if (node.has("throttled_when") && !route.modbus->point)
    node["throttled_when"].fail("SunSpec's states are known; leave this out");
}

void check_plain_topic(const Node& node) {
  const std::string topic = node.text();
  if (!is_topic_filter(topic) || has_wildcard(topic) || option_text::has_control(topic) ||
      topic.starts_with("$share/"))
    node.fail("write one topic, like solar/status, with no wildcard, control character or $share/");
}

void declare_reachable(Keys& keys, ReachableFlag& flag) {
  flag = {};
  keys.required("topic", flag.topic, "Where the flag arrives, on the sensor's broker; or off.")
      .check([&](const Node& node) {
        check_plain_topic(node);
        if (flag.topic == "off") flag.topic.clear();
      });
  keys.optional("field", path_value(flag.field), "The path to the flag, if the payload is JSON.");
  const auto read_values = [&](const Node& node) {
    flag.values.clear();
    for (const Node& item : node.items()) flag.values.push_back(item.scalar());
    if (flag.values.empty()) node.fail("list at least one value, or leave the key out");
  };
  keys.optional("values", {Value::Type::kOther, read_values, json_list(flag.values, json_string)},
                "Those that mean reachable.")
      .schema("type", R"("array")")
      .schema("items", R"({"type": ["string", "number", "boolean"]})")
      .schema("minItems", "1");
}

/// The keys that a device's preset sets first, and the configuration may then override.
void declare_source(Keys& keys, Route& route, const SensorOptions& sensor) {
  keys.optional("topic", route.topic, "Where its samples arrive. It may hold wildcards.")
      .defaults_to("sensors/<site>/<id>");
  keys.optional("payload", Value::object([&](Keys& k) { declare_payload(k, route.payload); }),
                "Where its samples stand in a message.")
      .defaults_to("a bare number, or a time and a value");
  keys.then([&](const Node& node) { check_topic(node, route); });
  keys.optional("reachable", Value::object([&](Keys& k) { declare_reachable(k, route.reachable); }),
                "A flag that says whether its device is reachable. If not, its values count as missing.");
  declare_conversion(keys, route, sensor);
}

void apply_device_preset(const Node& node, Route& route, const SensorOptions& sensor, MqttOptions& broker) {
  Keys::read(preset_keys(node, sensor.quantity), [&](Keys& keys) {
    declare_source(keys, route, sensor);
    declare_periodic(keys, broker);
  });
}

/// The pac0 of the inverter that names this limit, or else the plant's, in W.
double rating_under(const std::string& limit, const SiteOptions& site) {
  double plant = 0;
  for (const InverterOptions& inverter : site.inverters) {
    if (inverter.limit == limit) return inverter.pac0;
    plant += inverter.pac0;
  }
  return plant;
}

}  // namespace

Value path_value(Path& field) {
  return {Value::Type::kText, [&](const Node& node) { field = parse_path(node.text()); }};
}

TimeZone read_time_zone(const Node& node) {
  const std::optional<TimeZone> zone = TimeZone::parse(node.text());
  if (!zone)
    node.fail(excerpt(node.text()) + " is not a time zone; write it like UTC, UTC-7 or Europe/Berlin");
  return *zone;
}

void declare_stamps(Keys& keys, StampFormat& format) {
  const auto read_zone = [&](const Node& node) { format.zone = read_time_zone(node); };
  const auto set_order = [&](std::size_t i) {
    format.order = i == 0 ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
  };
  const auto set_epoch_unit = [&](std::size_t i) {
    format.epoch_per_second = std::array{1, 1'000, 1'000'000, 1'000'000'000}.at(i);
  };
  keys.optional("time_zone", {Value::Type::kText, read_zone},
                "For stamps with no zone: UTC, UTC-7 or Europe/Berlin.");
  keys.optional("date_order", Value::choice({"day-first", "month-first"}, set_order),
                "For dates that can be read either way.");
  keys.optional("epoch_unit", Value::choice({"s", "ms", "us", "ns"}, set_epoch_unit), "Of times since 1970.")
      .defaults_to("told from the size of the number");
}

void declare_route(Keys& keys, Config& config) {
  const SiteOptions& site = config.engine.sites.back();
  const SensorOptions& sensor = site.sensors.back();
  Route& route = config.routes.emplace_back();
  route.sensor = {static_cast<std::uint32_t>(config.engine.sites.size() - 1),
                  static_cast<std::uint32_t>(site.sensors.size() - 1)};
  keys.then([&](const Node& /*sensor*/) { route.topic = "sensors/" + site.id + "/" + sensor.id; });
  keys.optional("broker",
                {Value::Type::kText, [&](const Node& id) { route.broker = find_broker(id, config); }},
                "The id of its broker.")
      .defaults_to("the first");
  keys.then([&](const Node& node) {
    if (node.has("preset")) apply_device_preset(node, route, sensor, config.brokers[route.broker]);
  });
  declare_source(keys, route, sensor);
  const auto declare_modbus = [&](Keys& k) {
    declare_poll_source(k, route.modbus.emplace(), sensor.quantity, config.buses);
  };
  keys.optional("modbus", Value::object(declare_modbus), "Where it is polled, in place of a topic.");
  keys.then([&](const Node& node) { check_polled(node, route); });
  keys.optional("column", route.column, "Its name in files.").defaults_to("its id");
}

void declare_periodic(Keys& keys, MqttOptions& broker) {
  const auto declare_message = [&all = broker.periodic](Keys& k) {
    PeriodicMessage& message = all.emplace_back();
    k.required("topic", message.topic, "Where it goes.").check(check_plain_topic);
    k.optional("payload", message.payload, "Its text.").defaults_to("empty");
    k.optional("first_payload",
               {Value::Type::kText, [&](const Node& node) { message.first_payload = node.text(); }},
               "Its text just after subscribing.")
        .defaults_to("the payload");
    k.optional("every", message.every, "How often it is sent.").within(1s, 24h);
    k.then([&](const Node& /*message*/) {
      // The first for a topic stands, so the broker's own overrides a preset's, and sensors share one.
      if (std::ranges::count(all, message.topic, &PeriodicMessage::topic) > 1) all.pop_back();
    });
  };
  keys.optional("periodic", Value::objects(declare_message, Value::Shape::kOneOrList),
                "Messages to publish again and again, for devices that send only while they are asked to.");
}

void scale_percent_limits(const Node& sensors, Config& config) {
  const SiteOptions& site = config.engine.sites.back();
  for (Route& route : std::span(config.routes).last(site.sensors.size())) {
    if (!route.in_percent) continue;
    const double rating = rating_under(site.sensors[route.sensor.sensor].id, site);
    if (site.inverters.empty())
      sensors.items()[route.sensor.sensor].fail(
          R"(a limit in % is a share of pac0; add the site's "inverters")");
    route.conversion.unit = Linear{rating / 100};
  }
}

std::size_t find_broker(const Node& id, const Config& config) {
  const auto broker = std::ranges::find(config.brokers, id.text(), &MqttOptions::id);
  if (broker == config.brokers.end())
    id.fail(excerpt(id.text()) + R"( is not the "id" of a broker in "mqtt"; add it, or correct the name)");
  return broker - config.brokers.begin();
}

void declare_files(Keys& keys, FileOptions& files) {
  declare_stamps(keys, files.stamps);
  keys.optional(
          "time_columns", files.time_columns,
          "A stamp; a date and a clock; a year, its day and a clock; or year, month, day, hour and so on.")
      .check([&](const Node& node) {
        if (files.time_columns.size() > 6)
          node.fail(
              "name a stamp; a date and a clock; a year, its day and a clock; or year, month, day, hour and "
              "so on");
      });
  const auto set_decimal = [&](std::size_t i) { files.decimal = i == 0 ? '.' : ','; };
  keys.optional("decimal", Value::choice({"point", "comma"}, set_decimal), "The decimal mark.");
  keys.optional("sensor_column", files.sensor_column,
                "In a table with one row per sample: the sensor's name.");
  keys.optional("value_column", files.value_column, "In a table with one row per sample: its value.");
}

FileOptions read_file_options(const Node& node) {
  FileOptions files;
  Keys::read(node, [&](Keys& keys) { declare_files(keys, files); });
  return files;
}

}  // namespace nowcastd
