#include "adapters/feeds/topic_router.hpp"

#include <utility>

#include "adapters/feeds/topics.hpp"

namespace nowcastd {

TopicRouter::TopicRouter(Intake& intake, std::span<const Route> routes) : intake_(&intake) {
  for (const Route& route : routes) {
    if (!route.modbus) subscribe(route);
    if (intake.on_wall_clock() || route.is_plain()) continue;
    const SiteOptions& site = intake.options().sites[route.sensor.site];
    subscribe({route.sensor, feed_topic(site, intake.options_of(route.sensor)), route.broker});
  }
}

TopicRouter::Subscription& TopicRouter::subscription_to(std::size_t broker, const std::string& filter) {
  if (broker >= brokers_.size()) brokers_.resize(broker + 1);
  return (has_wildcard(filter) ? brokers_[broker].wildcard : brokers_[broker].exact)[filter];
}

void TopicRouter::listen(std::size_t broker, const std::string& filter,
                         std::function<void(const Message&)> listener) {
  subscription_to(broker, filter).listeners.push_back(std::move(listener));
}

void TopicRouter::subscribe(const Route& route) {
  const std::optional<SparkplugTopic> node = route.payload.kind == PayloadFormat::Kind::kSparkplug
                                                 ? SparkplugTopic::parse(route.topic)
                                                 : std::nullopt;
  const std::string filter = node ? node->node_filter() : route.topic;
  Subscription& subscription = subscription_to(route.broker, filter);
  Filters& filters = brokers_[route.broker];

  const ChannelId channel = intake_->add_channel(route.sensor, route.conversion, route.payload.stamps);
  subscription.channels.push_back(channel);
  if (intake_->options_of(route.sensor).on_change) filters.on_change.push_back(channel);
  if (!route.reachable.topic.empty()) {
    filters.exact.try_emplace(route.reachable.topic);
    reachability_.watch(channel, route.broker, route.reachable);
  }
  if (!node) return subscription.payloads.add_sensor(channel, route.payload);
  if (!subscription.sparkplug) subscription.sparkplug.emplace(*node, intake_->options().clock);
  const SensorOptions& sensor = intake_->options_of(route.sensor);
  subscription.sparkplug->add_sensor(channel, node->device, route.payload, sensor,
                                     intake_->options().sites[route.sensor.site].grace_for(sensor));
}

void TopicRouter::inherit(const TopicRouter& earlier) {
  reachability_.inherit(earlier.reachability_);
  for (std::size_t broker = 0; broker < std::min(brokers_.size(), earlier.brokers_.size()); ++broker) {
    brokers_[broker].connected = earlier.brokers_[broker].connected;
    const auto& before = earlier.brokers_[broker].wildcard;
    for (auto& [filter, subscription] : brokers_[broker].wildcard) {
      const auto same = before.find(filter);
      if (subscription.sparkplug && same != before.end() && same->second.sparkplug)
        subscription.sparkplug->inherit(*same->second.sparkplug);
    }
  }
}

void TopicRouter::receive(const Message& message) {
  if (message.broker >= brokers_.size()) return;  // It was queued before a reload took the broker away.
  values_.clear();
  if (message.payload.size() <= kMaxPayload) reachability_.receive(message, values_);
  auto& exact = brokers_[message.broker].exact;
  if (const auto found = exact.find(message.topic); found != exact.end()) decode(message, found->second);
  for (auto& [filter, subscription] : brokers_[message.broker].wildcard) {
    if (topic_matches(filter, message.topic)) decode(message, subscription);
  }
  deliver({message.arrival, message.payload, message.retained});
}

void TopicRouter::deliver(const Delivery& delivery) {
  reachability_.mask(values_);
  intake_->receive(delivery, values_);
}

void TopicRouter::end_standing_values(const Filters& filters, Time now) {
  values_.clear();
  for (const ChannelId channel : filters.on_change) values_.push_back({.channel = channel});
  deliver({now, "(broker lost)"});
}

void TopicRouter::decode(const Message& message, Subscription& subscription) {
  const auto reject = [&](Verdict verdict, std::string_view fault) {
    for (const ChannelId channel : subscription.channels)
      values_.push_back(RawValue::rejected(channel, verdict, fault));
  };
  const TickNumber second = tick_ended_by(message.arrival, 1s);
  if (std::exchange(subscription.second, second) != second) subscription.messages = 0;
  if (++subscription.messages > kMaxRate && intake_->on_wall_clock())
    return reject(Verdict::kThrottled, "its topic is over the limit of 5,000 messages a second");
  if (!subscription.listeners.empty()) intake_->flush();
  for (const auto& listener : subscription.listeners) listener(message);
  if (subscription.channels.empty()) return;
  if (message.payload.size() > kMaxPayload)
    return reject(Verdict::kMalformed, "it is longer than the limit of 1 MiB");

  subscription.payloads.decode(message.payload, values_);
  if (subscription.sparkplug) subscription.sparkplug->decode(message, values_);
}

void TopicRouter::advance(Time now) {
  values_.clear();
  for (Filters& filters : brokers_) {
    for (auto& [filter, subscription] : filters.wildcard) {
      if (subscription.sparkplug) subscription.sparkplug->advance(now, values_);
    }
  }
  deliver({now, "(unchanged)"});
}

std::vector<Message> TopicRouter::set_connected(std::size_t broker, bool connected, Time now) {
  if (broker >= brokers_.size()) return {};
  if (std::exchange(brokers_[broker].connected, connected) && !connected)
    end_standing_values(brokers_[broker], now);
  std::vector<Message> requests;
  for (auto& [filter, subscription] : brokers_[broker].wildcard) {
    if (!subscription.sparkplug) continue;
    if (!connected) {
      subscription.sparkplug->lose_contact();
    } else if (std::optional<Message> request = subscription.sparkplug->rebirth_request(now)) {
      requests.push_back(std::move(*request));
    }
  }
  return requests;
}

std::vector<std::string> TopicRouter::topics(std::size_t broker) const {
  if (broker >= brokers_.size()) return {};
  std::vector<std::string> filters;
  for (const auto& [filter, subscription] : brokers_[broker].exact) filters.push_back(filter);
  for (const auto& [filter, subscription] : brokers_[broker].wildcard) filters.push_back(filter);
  return filters;
}

bool TopicRouter::listens_to(std::size_t broker, std::string_view topic) const {
  if (broker >= brokers_.size()) return false;
  const auto matches = [&](const auto& entry) { return topic_matches(entry.first, topic); };
  return brokers_[broker].exact.contains(topic) || std::ranges::any_of(brokers_[broker].wildcard, matches);
}

}  // namespace nowcastd
