#pragma once

#include "adapters/feeds/inbox.hpp"
#include "adapters/feeds/intake.hpp"
#include "adapters/feeds/mqtt_client.hpp"

namespace nowcastd {

/// A client for each broker that some sensor is on, all feeding one inbox. Both arguments must outlive it.
class Brokers {
 public:
  Brokers(std::span<const MqttOptions> brokers, Intake& intake, Inbox& inbox)
      : intake_(&intake), inbox_(&inbox), clients_(brokers.size()) {
    for (std::size_t i = 0; i < brokers.size(); ++i) {
      if (intake.topics(i).empty()) continue;
      clients_[i] = std::make_unique<MqttClient>(brokers[i], intake.topics(i), [i, &inbox](Message message) {
        message.broker = i;
        inbox.push(std::move(message));
      });
    }
    intake.send = [this](const Message& message) {
      clients_[message.broker]->offer(message.topic, message.payload);
    };
  }
  Brokers(const Brokers&) = delete;
  Brokers& operator=(const Brokers&) = delete;

  /// A client cannot stop while its thread waits for room in the inbox.
  ~Brokers() { inbox_->close(); }

  /// Tells the intake of each connection, and returns whether all are up.
  bool survey(Time now) {
    bool all = true;
    for (std::size_t i = 0; i < clients_.size(); ++i) {
      const bool ready = !clients_[i] || clients_[i]->ready();
      intake_->set_connected(i, ready, now);
      all = all && ready;
    }
    return all;
  }

 private:
  Intake* intake_;
  Inbox* inbox_;
  std::vector<std::unique_ptr<MqttClient>> clients_;
};

}  // namespace nowcastd
