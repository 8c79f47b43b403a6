#include "adapters/survey/payload_fields.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "adapters/decoders/influx.hpp"
#include "adapters/decoders/json_payload.hpp"
#include "adapters/decoders/sparkplug.hpp"
#include "adapters/survey/words.hpp"
#include "adapters/text/json_text.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

using Fields = std::vector<PayloadField>;
using Tree = nlohmann::json;

constexpr std::size_t kMostFields = 500;  // Of one message.
constexpr std::size_t kMostAliases = 100'000;

std::string scalar_text(const Tree& node) { return node.is_string() ? node.get<std::string>() : node.dump(); }

/// As the configuration takes it.
std::string path_text(const Path& path) {
  const auto has_dot = [](const std::string& key) { return key.find('.') != std::string::npos; };
  return std::ranges::any_of(path, has_dot) ? fmt::format("/{}", fmt::join(path, "/"))
                                            : fmt::format("{}", fmt::join(path, "."));
}

void collect_leaves(const Tree& node, Path& path,
                    std::vector<std::pair<Path, std::string>>& leaves) {  // NOLINT(*-recursion)
  if (node.is_number() || node.is_string()) leaves.emplace_back(path, scalar_text(node));
  if (!node.is_structured()) return;
  for (const auto& [key, child] : node.items()) {
    if (leaves.size() == kMostFields) return;
    path.push_back(key);
    collect_leaves(child, path, leaves);
    path.pop_back();
  }
}

/// The last value that a `format` finds, so that what is written is known to be readable.
void add_decoded(const std::vector<Decoded>& found, PayloadField field, Fields& fields) {
  if (found.empty() || !known(found.back().value)) return;
  const std::optional<Stamp>& stamp = found.back().stamp;
  field.value = found.back().value;
  field.time = stamp ? stamp->day_first : std::nullopt;
  field.needs_zone = field.time && !stamp->has_zone;
  fields.push_back(std::move(field));
}

/// Of products that send the names apart from the values.
Fields listed_fields(const Message& message, const Tree& root) {
  Fields fields;
  const JsonPayload payload(message.payload);
  const auto add_each = [&](const char* product, const char* list, const char* key, const auto& format_for) {
    const Tree::json_pointer pointer(list);
    if (!root.contains(pointer) || !root[pointer].is_array() || root[pointer].size() > kMostFields) return;
    for (const Tree& item : root[pointer]) {
      const Tree& name = item.is_object() && item.contains(key) ? item[key] : item;
      if (!name.is_string()) continue;
      std::vector<Decoded> found;
      payload.extract(format_for(scalar_text(name)), found);
      add_decoded(found,
                  {message.topic, replaced(scalar_text(name), ".", "/"),
                   JsonObject().text("format", product).text("field", scalar_text(name)).str()},
                  fields);
    }
  };
  add_each("kepware", "/values", "id", [](const std::string& id) {
    return PayloadFormat{
        .is_default = false, .rows = {"values"}, .match = {{{"id"}, id}}, .value = {"v"}, .time = {"t"}};
  });
  add_each("csijson", "/head/fields", "name", [](const std::string& name) {
    return PayloadFormat{
        .is_default = false, .rows = {"data"}, .value = {"vals"}, .names = {"head", "fields"}, .name = name};
  });
  add_each("geojson", "/properties/observationNames", "name", [](const std::string& name) {
    return PayloadFormat{.is_default = false,
                         .rows = {"properties", "observations"},
                         .value = {},
                         .names = {"properties", "observationNames"},
                         .name = name};
  });
  return fields;
}

Fields json_fields(const Message& message) {
  const auto shallow = [](int depth, Tree::parse_event_t /*event*/, Tree& /*value*/) {
    return depth <= JsonPayload::kMaxDepth;
  };
  if (std::ranges::count(message.payload, '[') + std::ranges::count(message.payload, '{') > 10'000) return {};
  const Tree root = Tree::parse(message.payload, shallow, false);
  if (root.is_discarded()) return {};
  if (Fields listed = listed_fields(message, root); !listed.empty()) return listed;

  std::vector<std::pair<Path, std::string>> leaves;
  Path path;
  collect_leaves(root, path, leaves);
  const auto time = std::ranges::find_if(leaves, [](const auto& leaf) {
    return Words(leaf.first.back()).has("=time =timestamp =ts =t =datetime =receivedat") &&
           parse_stamp(leaf.second).has_clock;
  });
  const Stamp stamp = time == leaves.end() ? Stamp{} : parse_stamp(time->second);
  Fields fields;
  for (auto leaf = leaves.begin(); leaf != leaves.end(); ++leaf) {
    const double value = parse_reading(leaf->second).value_or(kMissing);
    if (leaf == time || !known(value)) continue;
    JsonObject keys;
    if (leaf->first != Path{"value"}) keys.text("field", path_text(leaf->first));
    if (stamp && time->first != Path{"time"}) keys.text("time", path_text(time->first));
    fields.push_back({message.topic, fmt::format("{}", fmt::join(leaf->first, "/")),
                      keys.empty() ? "" : keys.str(), value, stamp.day_first, stamp && !stamp.has_zone});
  }
  return fields;
}

/// Of the first line.
Fields influx_fields(const Message& message) {
  const std::vector<std::string_view> parts = split(split(trim(message.payload), '\n')[0], ' ');
  Fields fields;
  if (parts.size() < 2) return fields;
  for (const std::string_view pair : split(parts[1], ',')) {
    if (fields.size() == kMostFields) break;
    const std::string name(pair.substr(0, pair.find('=')));
    std::vector<Decoded> found;
    extract_influx(message.payload, {.kind = PayloadFormat::Kind::kInflux, .name = name}, found);
    add_decoded(found, {message.topic, name, JsonObject().text("format", "influx").text("field", name).str()},
                fields);
  }
  return fields;
}

}  // namespace

std::vector<PayloadField> PayloadFields::in_sparkplug(const Message& message) {
  const SparkplugTopic topic = SparkplugTopic::parse(message.topic).value();
  const std::string filter = fmt::format("spBv1.0/{}/+/{}{}{}", topic.group, topic.node,
                                         topic.device.empty() ? "" : "/", topic.device);
  Fields fields;
  const SparkplugPayload payload = decode_sparkplug(message.payload);
  std::vector<std::pair<std::string, const SparkplugMetric*>> waiting;
  for (const SparkplugMetric& metric : payload.metrics) waiting.emplace_back("", &metric);
  for (std::size_t i = 0; i < waiting.size() && i < kMostFields; ++i) {
    const auto [parent, metric] = waiting[i];
    std::string name = metric->name;
    if (metric->alias && aliases_.size() < kMostAliases) {
      std::string& born_as = aliases_[{topic.node_filter(), *metric->alias}];
      name = born_as = name.empty() ? born_as : name;
    }
    missed_birth_ = missed_birth_ || name.empty();
    for (const SparkplugMetric& member : metric->members) waiting.emplace_back(parent + name + '/', &member);
    if (const double value = metric->value(metric->datatype); known(value) && !name.empty())
      fields.push_back({filter, parent + name,
                        JsonObject().text("format", "sparkplug").text("field", parent + name).str(), value});
  }
  return fields;
}

std::vector<PayloadField> PayloadFields::in(const Message& message) {
  if (SparkplugTopic::parse(message.topic)) return in_sparkplug(message);
  const std::string_view text = trim(message.payload);
  if (const double bare = parse_reading(text).value_or(kMissing); known(bare))
    return {{message.topic, "", "", bare}};
  return text.starts_with('{') || text.starts_with('[') ? json_fields(message) : influx_fields(message);
}

}  // namespace nowcastd
