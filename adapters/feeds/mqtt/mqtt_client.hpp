#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "adapters/feeds/feed_options.hpp"
#include "adapters/feeds/message.hpp"

namespace nowcastd {

/// A connection to a broker that may start late or restart. It keeps trying in the background, and
/// subscribes again after each reconnect.
class MqttClient {
 public:
  /// Called on the library's thread.
  using Receiver = std::function<void(Message)>;

  /// What the broker is to publish if the connection is lost. Called before each CONNECT, with `connections`.
  using Will = std::function<Message(int)>;

  /// With no `client_id`, it makes up one of its own.
  explicit MqttClient(const MqttOptions& options, const std::vector<std::string>& topics = {},
                      Receiver receiver = {}, Will will = {}, const std::string& client_id = {});
  ~MqttClient();

  /// Changes the subscriptions without touching the connection or those that stay.
  void set_topics(const std::vector<std::string>& topics);

  /// Says goodbye to the broker, and connects anew.
  void reconnect();

  /// How many CONNECT packets a broker has answered.
  int connections() const;
  /// Connected, with every subscription answered.
  bool connected() const;
  /// Connected, with every subscription in place.
  bool ready() const;
  bool wait_until_ready(Duration timeout) const;
  /// A sentence on the subscriptions that the broker refuses, which are tried again. Empty if there are none.
  std::string refusal() const;
  /// The same for the topics whose last message it denied. Only MQTT 5 tells of that.
  std::string denial() const;

  /// Blocks while too many messages await the broker's answer. Throws if the
  /// connection is down, as do the next two.
  void publish(const std::string& topic, const std::string& payload, bool retained = false, int qos = 1);
  /// Takes the answers that have come. `flush` waits for them all.
  void take_answers();
  void flush();

  /// Sends at QoS 0 if it can, and neither waits nor throws.
  void offer(const std::string& topic, const std::string& payload);

 private:
  class Link;
  std::unique_ptr<Link> link_;
};

}  // namespace nowcastd
