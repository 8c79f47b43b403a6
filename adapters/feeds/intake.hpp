#pragma once

#include <map>

#include "adapters/decoders/sparkplug_node.hpp"
#include "adapters/feeds/arrival_stamper.hpp"
#include "adapters/feeds/feed_options.hpp"
#include "adapters/feeds/message.hpp"
#include "adapters/log_throttle.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// Makes messages into samples for the engine. What cannot be used is counted, logged at a limited rate,
/// and dropped.
class Intake {
 public:
  static constexpr std::size_t kMaxPayload = 1 << 20;
  /// Per second and topic filter, on the wall clock.
  static constexpr std::size_t kMaxRate = 5'000;

  /// What became of one value in a message.
  struct Outcome {
    Sample sample;
    std::optional<Verdict> verdict;  ///< Empty until the engine has judged it.
    std::string_view fault;
    bool stamped = false;
    std::size_t listener = 0;
  };

  /// All may be left empty.
  std::function<void(const Message&, const Outcome&)> on_outcome;
  std::function<void(const Sample&, Time arrival)> on_sample;  ///< Before it goes to the engine.
  std::function<void(const Message&)> send;                    ///< Takes requests for a Sparkplug rebirth.

  Intake(Engine& engine, std::span<const Route> routes);

  /// Takes over what Sparkplug nodes have announced, which they will not do again.
  void inherit(const Intake& earlier);

  void receive(const Message& message);

  /// On the wall clock, lets values that are sent only on change stand through `now`.
  void advance(Time now);

  /// Call whenever a broker's connection is looked at.
  void set_connected(std::size_t broker, bool connected, Time now);

  std::vector<std::string> topics(std::size_t broker) const;
  bool listens_to(std::size_t broker, std::string_view topic) const;

 private:
  struct Listener {
    Route route;
    StampReader stamps;
    LogThrottle log;
    ArrivalStamper arrivals;
  };

  /// All that listens to one topic filter of one broker.
  struct Subscription {
    std::vector<std::size_t> listeners;
    std::optional<SparkplugNode> node;
    TickNumber second = 0;
    std::size_t messages = 0;  ///< In that second.
  };
  using Key = std::pair<std::size_t, std::string>;

  void listen(const Route& route);
  const SensorOptions& sensor_of(const Listener& listener) const;
  bool on_wall_clock() const { return engine_->options().clock == Clock::kWall; }

  void decode(const Message& message, Subscription& subscription);
  void decode_sparkplug(const Message& message, Subscription& subscription);
  SparkplugNode::Emit emitter(const Subscription& subscription);
  void refuse(const Subscription& subscription, Verdict verdict, std::string_view fault);
  Outcome interpret(const Message& message, const Decoded& decoded, std::size_t index);
  void deliver(const Message& message);

  Engine* engine_;
  std::vector<Listener> listeners_;
  std::map<Key, Subscription> exact_;
  std::map<Key, Subscription> wild_;
  std::vector<Decoded> decoded_;
  std::vector<Outcome> outcomes_;
};

}  // namespace nowcastd
