#include "adapters/publishers/edge_node.hpp"

#include <fmt/core.h>

#include <protozero/pbf_writer.hpp>
#include <variant>

#include "adapters/decoders/sparkplug.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

// The numbers of Eclipse Tahu's sparkplug_b.proto.
enum MetricType : std::uint32_t {
  kInt32Type = 3,
  kInt64Type = 4,
  kDoubleType = 10,
  kBooleanType = 11,
  kStringType = 12,
  kDateTimeType = 13
};
enum MetricField : std::uint32_t {
  kNameField = 1,
  kAliasField,
  kTimeField,
  kTypeField,
  kIsNullField = 7,
  kPropertiesField = 9,
  kLongField = 11,
  kDoubleField = 13,
  kBooleanField,
  kStringField
};
enum PayloadField : std::uint32_t { kPayloadTimeField = 1, kMetricsField, kSequenceField };
enum PropertyField : std::uint32_t {
  kKeysField = 1,
  kValuesField,
  kPropertyTypeField = 1,
  kPropertyIntField = 3,
  kPropertyStringField = 8
};
enum TagQuality : std::uint32_t { kBadQuality = 0, kGoodQuality = 192, kStaleQuality = 500 };

constexpr std::string_view kRebirthMetric = "Node Control/Rebirth";

struct OutgoingMetric {
  std::string name;
  MetricType type = kDoubleType;
  std::variant<std::monostate, std::int64_t, double, bool, std::string_view> value;
  std::optional<Time> time;
  std::optional<std::uint64_t> alias;
  std::optional<TagQuality> quality;
  std::string_view unit;
};

void add_properties(const OutgoingMetric& metric, protozero::pbf_writer properties) {
  properties.add_string(kKeysField, "Quality");
  {
    protozero::pbf_writer value(properties, kValuesField);
    value.add_uint32(kPropertyTypeField, kInt32Type);
    value.add_uint32(kPropertyIntField, *metric.quality);
  }
  if (metric.unit.empty()) return;
  properties.add_string(kKeysField, "engUnit");
  protozero::pbf_writer value(properties, kValuesField);
  value.add_uint32(kPropertyTypeField, kStringType);
  value.add_string(kPropertyStringField, std::string(metric.unit));
}

std::string encode_metric(const OutgoingMetric& metric) {
  std::string bytes;
  protozero::pbf_writer fields(bytes);
  if (!metric.name.empty()) fields.add_string(kNameField, metric.name);
  if (metric.alias) fields.add_uint64(kAliasField, *metric.alias);
  if (metric.time) fields.add_uint64(kTimeField, metric.time->time_since_epoch() / 1ms);
  fields.add_uint32(kTypeField, metric.type);
  if (std::holds_alternative<std::monostate>(metric.value)) fields.add_bool(kIsNullField, true);
  if (metric.quality) add_properties(metric, {fields, kPropertiesField});
  if (const auto* whole = std::get_if<std::int64_t>(&metric.value)) fields.add_uint64(kLongField, *whole);
  if (const auto* real = std::get_if<double>(&metric.value)) fields.add_double(kDoubleField, *real);
  if (const auto* flag = std::get_if<bool>(&metric.value)) fields.add_bool(kBooleanField, *flag);
  if (const auto* text = std::get_if<std::string_view>(&metric.value))
    fields.add_string(kStringField, std::string(*text));
  return bytes;
}

OutgoingMetric session_metric(int session, std::optional<Time> time) {
  return {"bdSeq", kInt64Type, std::int64_t{session % 256}, time};
}

/// All of a group's metrics, with no names or times yet: its status, its issue time, and its tags.
std::vector<OutgoingMetric> metrics_of(const TagGroup& group, const std::optional<TagValues>& values) {
  std::vector<OutgoingMetric> metrics(2 + group.tags.size(), {.quality = kBadQuality});
  metrics[0] = {
      .type = kStringType, .value = values ? name_of(values->status) : "none", .quality = kGoodQuality};
  metrics[1].type = kDateTimeType;
  if (!values) return metrics;
  metrics[1] = {.type = kDateTimeType,
                .value = std::int64_t{values->issue_time.time_since_epoch() / 1ms},
                .quality = kGoodQuality};
  for (std::size_t i = 0; i < group.tags.size(); ++i) {
    if (known(values->figures[i]))
      metrics[2 + i] = {.value = values->figures[i],
                        .quality = values->status == ForecastStatus::kStale ? kStaleQuality : kGoodQuality};
  }
  return metrics;
}

void name_metrics(const TagGroup& group, std::vector<OutgoingMetric>& metrics) {
  const std::string folder =
      group.forecast.empty() ? "energy/" : fmt::format("{}/{}/", group.forecast, group.target);
  metrics[0].name = folder + "status";
  metrics[1].name = folder + "issue_time";
  for (std::size_t i = 2; const Tag& tag : group.tags) {
    metrics[i].name = folder + (tag.horizon == 0ms ? "" : format_duration(tag.horizon) + '/') + tag.figure;
    metrics[i++].unit = tag.unit;
  }
}

}  // namespace

EdgeNode::EdgeNode(const SparkplugOutOptions& options, const LatestMessages& latest) : options_(&options) {
  std::uint64_t alias = 1;
  for (const TagGroup& group : options.groups) {
    if (devices_.empty() || devices_.back().id != group.site) devices_.push_back({group.site});
    devices_.back().groups.push_back({&group, TagReader(group, latest), alias});
    alias += metrics_of(group, {}).size();
  }
}

Message EdgeNode::death(const SparkplugOutOptions& options, int session) {
  std::string bytes;
  protozero::pbf_writer(bytes).add_message(kMetricsField, encode_metric(session_metric(session, {})));
  return {options.topic("NDEATH"), bytes};
}

std::vector<Message> EdgeNode::births(int session, Time now) {
  sequence_ = 0;
  const OutgoingMetric rebirth{std::string(kRebirthMetric), kBooleanType, false, now};
  std::vector<Message> messages{
      {options_->topic("NBIRTH"),
       payload({encode_metric(session_metric(session, now)), encode_metric(rebirth)}, now)}};
  std::ranges::move(device_messages(true, now), std::back_inserter(messages));
  return messages;
}

std::vector<Message> EdgeNode::changes(Time now) { return device_messages(false, now); }

std::vector<Message> EdgeNode::device_messages(bool is_birth, Time now) {
  std::vector<Message> messages;
  for (Device& device : devices_) {
    std::vector<std::string> metrics;
    for (Group& group : device.groups) add_metrics(group, is_birth, now, metrics);
    if (!metrics.empty())
      messages.push_back(
          {options_->topic(is_birth ? "DBIRTH" : "DDATA") + '/' + device.id, payload(metrics, now)});
  }
  return messages;
}

void EdgeNode::add_metrics(Group& group, bool is_birth, Time now, std::vector<std::string>& metrics) {
  const TagValues* newest = group.reader.newest();
  const bool is_same =
      newest == nullptr ? !group.sent : group.sent && group.sent->issue_time == newest->issue_time;
  if (is_same && !is_birth) return;
  const std::vector<OutgoingMetric> before = metrics_of(*group.tags, group.sent);
  group.sent = newest == nullptr ? std::nullopt : std::optional(*newest);
  std::vector<OutgoingMetric> after = metrics_of(*group.tags, group.sent);
  if (is_birth) name_metrics(*group.tags, after);
  // Hosts ignore a value that is stamped before the one they have, unless the clock has stepped back.
  const Time issued = newest == nullptr ? now : newest->issue_time;
  group.stamp = is_birth ? now : std::min(std::max(issued, group.stamp + 1ms), now);
  for (std::size_t i = 0; i < after.size(); ++i) {
    if (!is_birth && after[i].value == before[i].value && after[i].quality == before[i].quality) continue;
    after[i].time = group.stamp;
    after[i].alias = group.first_alias + i;
    metrics.push_back(encode_metric(after[i]));
  }
}

std::string EdgeNode::payload(const std::vector<std::string>& metrics, Time now) {
  std::string bytes;
  protozero::pbf_writer fields(bytes);
  fields.add_uint64(kPayloadTimeField, now.time_since_epoch() / 1ms);
  for (const std::string& metric : metrics) fields.add_message(kMetricsField, metric);
  fields.add_uint64(kSequenceField, sequence_++);
  return bytes;
}

bool asks_for_rebirth(std::string_view payload) {
  return std::ranges::any_of(decode_sparkplug(payload).metrics, [](const SparkplugMetric& metric) {
    return metric.name == kRebirthMetric && metric.value(kBooleanType) == 1;
  });
}

}  // namespace nowcastd
