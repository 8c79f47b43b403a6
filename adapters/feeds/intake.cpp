#include "adapters/feeds/intake.hpp"

#include <spdlog/spdlog.h>

#include "adapters/decoders/influx.hpp"
#include "adapters/decoders/json_payload.hpp"
#include "adapters/decoders/plain_payload.hpp"
#include "adapters/feeds/topics.hpp"

namespace nowcastd {
namespace {

constexpr Time kClockWasSet = std::chrono::sys_days{std::chrono::January / 1 / 1971};

std::string_view describe(StampReader::Fault fault) {
  switch (fault) {
    case StampReader::Fault::kNeedsZone:
      return R"(its time has no zone; set "time_zone" in the sensor's "payload")";
    case StampReader::Fault::kNeedsOrder:
      return R"(its day or month could be first; set "date_order" in the sensor's "payload")";
    case StampReader::Fault::kSkippedHour: return "its time is in the hour that summer time skips";
    default: return "its time cannot be read";
  }
}

}  // namespace

Intake::Intake(Engine& engine, std::span<const Route> routes) : engine_(&engine) {
  for (const Route& route : routes) {
    listen(route);
    if (on_wall_clock() || route.is_plain()) continue;
    listen({route.sensor, feed_topic(engine.options().sites[route.sensor.site], sensor_of(listeners_.back())),
            route.broker});
  }
}

void Intake::listen(const Route& route) {
  const std::optional<SparkplugTopic> sparkplug = route.payload.kind == PayloadFormat::Kind::kSparkplug
                                                      ? SparkplugTopic::parse(route.topic)
                                                      : std::nullopt;
  const std::string filter = sparkplug ? sparkplug->node_filter() : route.topic;
  Subscription& subscription =
      (filter.find_first_of("+#") == std::string::npos ? exact_ : wild_)[{route.broker, filter}];
  subscription.listeners.push_back(listeners_.size());
  listeners_.push_back({route, {}, LogThrottle()});
  if (!sparkplug) return;
  if (!subscription.node) subscription.node.emplace();
  subscription.node->add_sensor(sparkplug->device, route.payload, sensor_of(listeners_.back()).interval);
}

void Intake::inherit(const Intake& earlier) {
  for (auto& [key, subscription] : wild_) {
    const auto before = earlier.wild_.find(key);
    if (subscription.node && before != earlier.wild_.end() && before->second.node)
      subscription.node->inherit(*before->second.node);
  }
}

const SensorOptions& Intake::sensor_of(const Listener& listener) const {
  return engine_->options().sites[listener.route.sensor.site].sensors[listener.route.sensor.sensor];
}

std::vector<std::string> Intake::topics(std::size_t broker) const {
  std::vector<std::string> topics;
  for (const auto* subscriptions : {&exact_, &wild_}) {
    for (const auto& [key, subscription] : *subscriptions) {
      if (key.first == broker) topics.push_back(key.second);
    }
  }
  return topics;
}

bool Intake::listens_to(std::size_t broker, std::string_view topic) const {
  const auto matches = [&](const auto& entry) {
    return entry.first.first == broker && topic_matches(entry.first.second, topic);
  };
  return exact_.contains({broker, std::string(topic)}) || std::ranges::any_of(wild_, matches);
}

void Intake::receive(const Message& message) {
  if (const auto found = exact_.find({message.broker, message.topic}); found != exact_.end())
    decode(message, found->second);
  for (auto& [key, subscription] : wild_) {
    if (key.first == message.broker && topic_matches(key.second, message.topic))
      decode(message, subscription);
  }
  deliver(message);
}

void Intake::advance(Time now) {
  for (auto& [key, subscription] : wild_) {
    if (subscription.node) subscription.node->advance(now, emitter(subscription));
  }
  deliver({.payload = "(unchanged)", .arrival = now});
}

void Intake::set_connected(std::size_t broker, bool connected, Time now) {
  for (auto& [key, subscription] : wild_) {
    if (!subscription.node || key.first != broker) continue;
    if (!connected) subscription.node->lose_contact();
    if (!connected || !send || !subscription.node->should_ask_for_rebirth(now)) continue;
    const SparkplugTopic topic = *SparkplugTopic::parse(key.second);
    send({.topic = "spBv1.0/" + topic.group + "/NCMD/" + topic.node,
          .payload = encode_rebirth_request(now),
          .broker = broker});
  }
}

void Intake::decode(const Message& message, Subscription& subscription) {
  const TickNumber second = tick_ended_by(message.arrival, 1s);
  subscription.messages =
      std::exchange(subscription.second, second) == second ? subscription.messages + 1 : 1;
  if (subscription.messages > kMaxRate && on_wall_clock())
    return refuse(subscription, Verdict::kThrottled,
                  "its topic is over the limit of 5,000 messages a second");
  if (message.payload.size() > kMaxPayload)
    return refuse(subscription, Verdict::kMalformed, "it is longer than the limit of 1 MiB");
  if (subscription.node) return decode_sparkplug(message, subscription);

  std::optional<JsonPayload> json;
  for (const std::size_t index : subscription.listeners) {
    const PayloadFormat& format = listeners_[index].route.payload;
    decoded_.clear();
    if (format.kind == PayloadFormat::Kind::kInflux) {
      extract_influx(message.payload, format, decoded_);
    } else if (const auto plain = format.is_default ? decode_plain_payload(message.payload) : std::nullopt) {
      decoded_.push_back(*plain);
    } else {
      (json ? *json : json.emplace(message.payload)).extract(format, decoded_);
    }
    for (const Decoded& decoded : decoded_) outcomes_.push_back(interpret(message, decoded, index));
  }
}

void Intake::decode_sparkplug(const Message& message, Subscription& subscription) {
  const std::optional<SparkplugTopic> topic = SparkplugTopic::parse(message.topic);
  const std::optional<SparkplugPayload> payload = nowcastd::decode_sparkplug(message.payload);
  if (!topic || !payload) return refuse(subscription, Verdict::kMalformed, "it is not Sparkplug B");
  // A death is written when the node connects, so on the data clock it has no time of its own.
  const bool timed = payload->time && topic->type != "NDEATH";
  if (!on_wall_clock() && !timed && topic->type != "NDEATH")
    return refuse(subscription, Verdict::kUnstamped, {});
  const Time data_time = timed ? *payload->time : kNever;
  subscription.node->receive(*topic, *payload, on_wall_clock() ? message.arrival : data_time,
                             emitter(subscription));
}

SparkplugNode::Emit Intake::emitter(const Subscription& subscription) {
  return [this, &subscription](std::size_t sensor, Time time, double value) {
    const Listener& listener = listeners_[subscription.listeners[sensor]];
    const double converted = listener.route.conversion(value, sensor_of(listener).quantity);
    outcomes_.push_back({.sample = {listener.route.sensor, time, converted},
                         .stamped = true,
                         .listener = subscription.listeners[sensor]});
  };
}

void Intake::refuse(const Subscription& subscription, Verdict verdict, std::string_view fault) {
  for (const std::size_t index : subscription.listeners)
    outcomes_.push_back({{listeners_[index].route.sensor}, verdict, fault, false, index});
}

Intake::Outcome Intake::interpret(const Message& message, const Decoded& decoded, std::size_t index) {
  Listener& listener = listeners_[index];
  const SensorOptions& sensor = sensor_of(listener);
  const Sample sample{listener.route.sensor, message.arrival,
                      listener.route.conversion(decoded.value, sensor.quantity)};
  const auto refused = [&](Verdict verdict, std::string_view fault) {
    return Outcome{sample, verdict, fault, false, index};
  };
  if (!decoded.fault.empty()) return refused(Verdict::kMalformed, decoded.fault);
  if (std::isnan(sample.value)) return refused(Verdict::kNoValue, {});

  if (decoded.stamp) {
    const auto [time, fault] = listener.stamps.read(*decoded.stamp, listener.route.payload.stamps);
    if (fault != StampReader::Fault::kNone) return refused(Verdict::kMalformed, describe(fault));
    // A device that has not reached its time server counts from 1970, which is as good as no stamp.
    if (time >= kClockWasSet)
      return {
          .sample = {sample.source, sensor.end_for(time), sample.value}, .stamped = true, .listener = index};
  }
  if (!on_wall_clock() || message.retained) return refused(Verdict::kUnstamped, {});
  return {.sample = {sample.source, listener.arrivals.stamp(message.arrival, sensor.interval), sample.value},
          .listener = index};
}

/// In the order of time, since a burst may list one sensor's rows after another's.
void Intake::deliver(const Message& message) {
  if (outcomes_.size() > 1)
    std::ranges::stable_sort(outcomes_, {}, [](const Outcome& outcome) { return outcome.sample.time; });
  for (Outcome& outcome : outcomes_) {
    const SensorRef source = outcome.sample.source;
    if (outcome.verdict) {
      engine_->reject(source, *outcome.verdict);
    } else {
      if (on_sample) on_sample(outcome.sample, on_wall_clock() ? message.arrival : outcome.sample.time);
      if (on_wall_clock()) engine_->advance(source.site, message.arrival);
      outcome.verdict = engine_->add(outcome.sample);
    }
    const Verdict verdict = *outcome.verdict;
    if (on_outcome) on_outcome(message, outcome);

    if (verdict == Verdict::kAccepted || verdict == Verdict::kHeld || verdict == Verdict::kNoValue ||
        sensor_of(listeners_[outcome.listener]).maintenance)
      continue;
    Listener& listener = listeners_[outcome.listener];
    if (const std::optional<std::string> more = listener.log.admit(message.arrival)) {
      spdlog::warn("{}/{}: {} payload {}: {}{}", engine_->options().sites[source.site].id,
                   sensor_of(listener).id, name_of(verdict), excerpt(message.payload),
                   outcome.fault.empty() ? explain(verdict) : outcome.fault, *more);
    }
  }
  outcomes_.clear();
}

}  // namespace nowcastd
