#include "adapters/decoders/sparkplug_node.hpp"

namespace nowcastd {
namespace {

constexpr TickNumber kMaxRepeats = 3600;

std::optional<std::uint64_t> session_of(const SparkplugPayload& payload) {
  const auto found = std::ranges::find(payload.metrics, "bdSeq", &SparkplugMetric::name);
  return found == payload.metrics.end() ? std::nullopt : found->integer;
}

}  // namespace

void SparkplugNode::add_sensor(std::string device, const PayloadFormat& format, Duration interval) {
  sensors_.push_back({std::move(device), format.name, interval, format.alias});
  may_ask_ = may_ask_ || format.rebirth;
}

void SparkplugNode::inherit(const SparkplugNode& earlier) {
  session_ = earlier.session_;
  next_sequence_ = earlier.next_sequence_;
  in_step_ = earlier.in_step_;
  for (Sensor& sensor : sensors_) {
    const auto same = [&](const Sensor& other) {
      return other.device == sensor.device && other.name == sensor.name;
    };
    const auto before = std::ranges::find_if(earlier.sensors_, same);
    in_step_ = in_step_ && before != earlier.sensors_.end();  // A new sensor needs a birth.
    if (before == earlier.sensors_.end()) continue;
    if (earlier.in_step_ || !sensor.alias) sensor.alias = before->alias;
    sensor.datatype = before->datatype;
    sensor.standing = before->standing;
    sensor.repeated_through = before->repeated_through;
  }
}

void SparkplugNode::receive(const SparkplugTopic& topic, const SparkplugPayload& payload, Time now,
                            const Emit& emit) {
  const bool birth = topic.type == "NBIRTH" || topic.type == "DBIRTH";
  if (topic.type.ends_with("CMD")) return;
  advance(now - 1ms, emit);
  if (topic.type == "NBIRTH") {
    lose_contact();
    session_ = session_of(payload);
    in_step_ = true;
  }
  if (payload.sequence && topic.type != "NDEATH") {
    in_step_ = in_step_ && next_sequence_.value_or(*payload.sequence) == *payload.sequence;
    next_sequence_ = (*payload.sequence + 1) % 256;
  }
  if (topic.type.ends_with("DEATH")) return die(topic, payload);

  for (std::size_t i = 0; i < sensors_.size(); ++i) {
    Sensor& sensor = sensors_[i];
    if (sensor.device != topic.device) continue;
    if (birth) sensor.alias.reset();  // A birth may give it to another metric.
    for (const SparkplugMetric& metric : payload.metrics) {
      const bool is_ours =
          metric.name.empty() ? metric.alias && metric.alias == sensor.alias : metric.name == sensor.name;
      if (is_ours) take(i, metric, birth, metric.historical ? metric.time.value_or(now) : now, emit);
    }
  }
  advance(now, emit);
}

void SparkplugNode::die(const SparkplugTopic& topic, const SparkplugPayload& payload) {
  // The broker may announce the death of an old connection after the birth of a new one.
  if (topic.type == "NDEATH" && session_ && session_of(payload).value_or(*session_) != session_) return;
  for (Sensor& sensor : sensors_) {
    if (topic.type == "NDEATH" || sensor.device == topic.device) sensor.standing = kMissing;
  }
}

void SparkplugNode::take(std::size_t index, const SparkplugMetric& metric, bool birth, Time time,
                         const Emit& emit) {
  Sensor& sensor = sensors_[index];
  if (birth) sensor.alias = metric.alias;
  if (metric.datatype != 0) sensor.datatype = metric.datatype;
  const double value = metric.value(sensor.datatype);
  if (metric.historical || !known(value)) emit(index, time, value);
  if (!metric.historical) sensor.standing = value;
}

void SparkplugNode::advance(Time now, const Emit& emit) {
  for (std::size_t i = 0; i < sensors_.size(); ++i) repeat(i, now, emit);
}

void SparkplugNode::repeat(std::size_t index, Time through, const Emit& emit) {
  Sensor& sensor = sensors_[index];
  const TickNumber first = tick_ended_by(sensor.repeated_through, sensor.interval) + 1;
  const TickNumber last = tick_ended_by(through, sensor.interval);
  for (TickNumber tick = last - first < kMaxRepeats ? first : last; known(sensor.standing) && tick <= last;
       ++tick) {
    emit(index, end_of(tick, sensor.interval), sensor.standing);
  }
  // One stamp far ahead must not silence the sensor until then.
  sensor.repeated_through = first - last > kMaxRepeats ? through : std::max(sensor.repeated_through, through);
}

void SparkplugNode::lose_contact() {
  for (Sensor& sensor : sensors_) sensor.standing = kMissing;
  in_step_ = false;
  next_sequence_.reset();
}

bool SparkplugNode::should_ask_for_rebirth(Time now) {
  if (in_step_ || !may_ask_ || std::chrono::abs(now - asked_) < 1min) return false;
  asked_ = now;
  return true;
}

}  // namespace nowcastd
