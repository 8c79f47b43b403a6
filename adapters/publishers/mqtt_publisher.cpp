#include "adapters/publishers/mqtt_publisher.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "adapters/publishers/flat_topics.hpp"
#include "adapters/publishers/latest_messages.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMaxQueued = 20'000;

}  // namespace

MqttPublisher::MqttPublisher(MqttOutOptions options, const LatestMessages& latest)
    : options_(std::move(options)),
      latest_(&latest),
      publishers_(options_),
      client_(
          options_.broker,
          options_.home_assistant ? std::vector{publishers_.filter()} : std::vector<std::string>{},
          [this](const Message& claim) { publishers_.receive(claim); },
          [this](int /*connections*/) {
            return Message{.topic = options_.availability_topic(), .payload = "offline", .retained = true};
          }),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

void MqttPublisher::publish(std::string_view topic, std::string_view json) {
  const std::lock_guard lock(mutex_);
  overflowed_ = overflowed_ || queue_.size() == kMaxQueued;
  if (!overflowed_) queue_.emplace_back(topic, json);
  wake_.notify_one();
}

void MqttPublisher::run(const std::stop_token& stop) {
  int greeted = 0;  // The connection on which everything has been sent.
  for (bool last = false; !last;) {
    last = stop.stop_requested();
    if (publishers_.take_change()) greeted = 0;
    const int connection = client_.connected() ? client_.connections() : 0;
    const std::vector<Item> items = next_items(stop, connection != 0 && connection != greeted);
    if (connection == 0) continue;
    try {
      if (std::exchange(greeted, connection) != connection) {
        flats_.clear();
        client_.publish(options_.availability_topic(), "online", true);
      }
      for (auto item = items.begin(); item != items.end() && (!stop.stop_requested() || items.size() < 1000);
           ++item)
        send(item->first, item->second);
      failing_ ? client_.flush() : client_.take_answers();
      failing_ = false;
      if (!last) continue;
      client_.publish(options_.availability_topic(), "offline", true);  // A clean goodbye voids the will.
      client_.flush();
    } catch (const std::exception& error) {
      spdlog::debug("{}", error.what());
      greeted = 0;
      failing_ = true;
    }
  }
}

std::vector<MqttPublisher::Item> MqttPublisher::next_items(const std::stop_token& stop, bool afresh) {
  std::unique_lock lock(mutex_);
  wake_.wait_for(lock, stop, 100ms, [&] { return !queue_.empty(); });
  std::vector<Item> items = std::exchange(queue_, {});
  afresh = std::exchange(overflowed_, false) || afresh;
  lock.unlock();
  return afresh ? latest_->messages("") : items;
}

void MqttPublisher::send(const std::string& topic, const std::string& json) {
  client_.publish(options_.prefix + topic, json, true);
  const bool is_forecast = topic.starts_with("forecast/");
  if (!options_.flat || !(is_forecast || topic.starts_with("outlook/"))) return;
  if (is_forecast && !options_.flat_targets.empty() &&
      std::ranges::count(options_.flat_targets, split(topic, '/').at(3)) == 0)
    return;

  Flat& flat = flats_[topic];
  if (is_forecast && Steady::now() < flat.due) return;
  flat.due = Steady::now() + options_.flat_every * 9 / 10;  // Ticks do not come exactly on time.
  const std::vector<Message> values = flat_messages(json, options_);
  std::string topics;
  for (const Message& value : values) topics += value.topic;
  const std::size_t hash = std::hash<std::string>{}(topics);
  if (options_.home_assistant && std::exchange(flat.announced, hash) != hash)
    announce(split(topic, '/').at(1), json);
  for (const Message& value : values) client_.publish(value.topic, value.payload, true);
}

void MqttPublisher::announce(std::string_view site, const std::string& json) {
  const Message claim = publishers_.claim(site);
  client_.publish(claim.topic, claim.payload, true);
  for (const Message& entity : discovery_messages(json, options_, publishers_.availability_topics(site)))
    client_.publish(entity.topic, entity.payload, true);
}

}  // namespace nowcastd
