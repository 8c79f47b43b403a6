#pragma once

#include <map>

#include "adapters/feeds/feed_options.hpp"
#include "adapters/feeds/intake.hpp"
#include "adapters/feeds/payload_decoder.hpp"
#include "adapters/feeds/reachability.hpp"
#include "adapters/feeds/sparkplug_decoder.hpp"

namespace nowcastd {

/// Passes each message to the decoders of the sensors that listen to its topic, and their values to the
/// intake. It has no connection of its own: see `Brokers`.
class TopicRouter {
 public:
  static constexpr std::size_t kMaxPayload = 1 << 20;
  /// Per second and topic filter, on the wall clock.
  static constexpr std::size_t kMaxRate = 5'000;

  /// Adds the routes' channels to the intake, which must outlive it.
  TopicRouter(Intake& intake, std::span<const Route> routes);

  /// Takes over what Sparkplug nodes and reachable flags have announced, which they will not do again.
  void inherit(const TopicRouter& earlier);

  /// Also passes the messages on a topic, as they are, to something other than a sensor.
  void listen(std::size_t broker, const std::string& filter, std::function<void(const Message&)> listener);

  void receive(const Message& message);

  /// On the wall clock, lets values that are sent only on change stand through `now`.
  void advance(Time now);

  /// Call whenever a broker's connection is checked. Returns the requests for a Sparkplug rebirth that should
  /// be sent to it. A lost connection ends the values that stand, since their changes now go unheard.
  [[nodiscard]] std::vector<Message> set_connected(std::size_t broker, bool connected, Time now);

  std::vector<std::string> topics(std::size_t broker) const;
  bool listens_to(std::size_t broker, std::string_view topic) const;

 private:
  /// All that listens to one topic filter of one broker.
  struct Subscription {
    std::vector<ChannelId> channels;
    PayloadDecoder payloads;
    std::optional<SparkplugDecoder> sparkplug;
    std::vector<std::function<void(const Message&)>> listeners;
    TickNumber second = 0;
    std::size_t messages = 0;  ///< In that second.
  };

  /// One broker's subscriptions, by filter.
  struct Filters {
    std::map<std::string, Subscription, std::less<>> exact;
    std::map<std::string, Subscription, std::less<>> wildcard;  ///< Every Sparkplug node is among these.
    std::vector<ChannelId> on_change;
    bool connected = false;
  };

  Subscription& subscription_to(std::size_t broker, const std::string& filter);
  void subscribe(const Route& route);
  void decode(const Message& message, Subscription& subscription);
  void deliver(const Delivery& delivery);
  void end_standing_values(const Filters& filters, Time now);

  Intake* intake_;
  std::vector<Filters> brokers_;  ///< Up to the last that has a route.
  Reachability reachability_;
  std::vector<RawValue> values_;  ///< Kept for its memory.
};

}  // namespace nowcastd
