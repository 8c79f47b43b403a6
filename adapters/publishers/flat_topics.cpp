#include "adapters/publishers/flat_topics.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "adapters/text/json_text.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

using Json = nlohmann::json;

std::string base_topic(const Json& forecast, const MqttOutOptions& options) {
  const auto name = [&](const char* key) { return forecast.at(key).get<std::string>(); };
  return fmt::format("{}value/{}/{}/{}/", options.prefix, name("site"), name("forecast"), name("target"));
}

std::string horizon_name(const Json& forecast, std::size_t horizon) {
  return format_duration(forecast.at("horizon_s").at(horizon).get<int>() * 1s);
}

/// Home Assistant allows only letters, digits, `_` and `-`. No two texts give the same.
std::string slug(std::string_view text) {
  std::string result;
  for (const unsigned char c : text) {
    const bool plain = c < 128 && (std::isalnum(c) != 0 || c == '/');
    result += plain ? std::string(1, c == '/' ? '-' : c) : fmt::format("_{:02x}", c);
  }
  return result;
}

Json availability_of(const std::vector<std::string>& topics) {
  if (topics.size() == 1) return {{"availability_topic", topics[0]}};
  Json keys{{"availability_mode", "any"}};
  for (const std::string& topic : topics) keys["availability"].push_back({{"topic", topic}});
  return keys;
}

std::string energy_topic(const Json& outlook, const MqttOutOptions& options, std::string_view period,
                         std::string_view figure) {
  return fmt::format("{}energy/{}/{}/{}", options.prefix, outlook.at("site").get<std::string>(), period,
                     figure);
}

std::vector<Message> energy_messages(const Json& outlook, const MqttOutOptions& options) {
  std::vector<Message> messages;
  for (const auto& [period, energy] : outlook["energy"].items()) {
    for (const char* figure : {"mean", "p10", "p50", "p90"})
      messages.push_back({energy_topic(outlook, options, period, figure), json_number(energy[figure], 2)});
  }
  return messages;
}

/// Home Assistant's entities for one target.
class Entities {
 public:
  Entities(const Json& message, const MqttOutOptions& options,
           const std::vector<std::string>& availability_topics)
      : common_(availability_of(availability_topics)) {
    const std::string device =
        message["site"].get<std::string>() + '/' + message["target"].get<std::string>();
    common_["device"] = {{"identifiers", {"nowcastd-" + slug(options.prefix + device)}},
                         {"name", device},
                         {"model", "nowcastd"}};
  }

  void add(const std::string& topic, const std::string& name, const Json& kind) {
    Json entity{{"name", name}, {"unique_id", "nowcastd-" + slug(topic)}, {"state_topic", topic}};
    entity.update(common_);
    entity.update(kind);
    messages.push_back({"homeassistant/sensor/nowcastd/" + slug(topic) + "/config", entity.dump()});
  }

  std::vector<Message> messages;

 private:
  Json common_;
};

std::vector<Message> energy_entities(const Json& outlook, Entities entities, const MqttOutOptions& options) {
  const Json measure = outlook["unit"] == "W"
                           ? Json{{"device_class", "energy"}, {"unit_of_measurement", "Wh"}}
                           : Json{{"unit_of_measurement", "Wh/m²"}};
  entities.add(energy_topic(outlook, options, "so_far", "mean"), "energy so far", measure);
  for (const std::string period : {"rest_of_today", "today", "tomorrow"}) {
    for (const std::string figure : {"p10", "p50", "p90"})
      entities.add(energy_topic(outlook, options, period, figure),
                   fmt::format("energy {} {}", replaced(period, "_", " "), figure), measure);
  }
  return entities.messages;
}

}  // namespace

std::vector<Message> flat_messages(std::string_view json, const MqttOutOptions& options) {
  const Json forecast = Json::parse(json);
  if (forecast.contains("energy")) return energy_messages(forecast, options);
  const std::string base = base_topic(forecast, options);
  std::vector<Message> messages;
  const auto add = [&](const std::string& name, const Json& value, int decimals = 2) {
    messages.push_back({base + name, value.is_number()
                                         ? json_number(value.get<double>(), decimals)
                                         : (value.is_null() ? "None" : value.get<std::string>())});
  };
  for (std::size_t h = 0; h < forecast.at("horizon_s").size(); ++h) {
    const std::string horizon = horizon_name(forecast, h) + '/';
    for (const char* name : {"mean", "clear_sky", "energy_wh"}) {
      if (forecast.contains(name)) add(horizon + name, forecast[name][h]);
    }
    if (forecast.contains("drop_probability"))
      add(horizon + "drop_probability", forecast["drop_probability"][h], 4);
    for (const auto& [name, values] : forecast["quantiles"].items()) add(horizon + name, values[h]);
    if (!forecast.contains("minimum")) continue;
    for (const auto& [name, values] : forecast["minimum"].items())
      add(horizon + "minimum_" + name, values[h]);
  }
  for (const char* name : {"observed", "status", "issue_time"}) add(name, forecast[name]);
  return messages;
}

std::vector<Message> discovery_messages(std::string_view json, const MqttOutOptions& options,
                                        const std::vector<std::string>& availability_topics) {
  const Json forecast = Json::parse(json);
  Entities entities(forecast, options, availability_topics);
  if (forecast.contains("energy")) return energy_entities(forecast, entities, options);
  const std::string base = base_topic(forecast, options);
  const bool power = forecast["unit"] == "W";
  const Json measure{{"device_class", power ? "power" : "irradiance"},
                     {"unit_of_measurement", power ? "W" : "W/m²"}};
  const auto add = [&](const std::string& topic, const std::string& name, const Json& kind) {
    entities.add(base + topic, forecast["forecast"].get<std::string>() + ' ' + name, kind);
  };
  add("status", "status", Json::object());
  Json observed = measure;
  observed["state_class"] = "measurement";  // Which keeps statistics, and is not meant for predictions.
  add("observed", "observed", observed);
  for (std::size_t h = 0; h < forecast["horizon_s"].size(); ++h) {
    const std::string horizon = horizon_name(forecast, h);
    for (const std::string name : {"mean", "p10", "p90"}) {
      if (name == "mean" || forecast["quantiles"].contains(name))
        add(horizon + '/' + name, name + " in " + horizon, measure);
    }
    if (forecast.contains("drop_probability"))
      add(horizon + "/drop_probability", "chance of a drop in " + horizon,
          {{"unit_of_measurement", "%"}, {"value_template", "{{ (100 * value | float) | round(1) }}"}});
  }
  return entities.messages;
}

}  // namespace nowcastd
