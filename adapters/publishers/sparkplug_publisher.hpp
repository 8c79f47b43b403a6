#pragma once

#include <atomic>
#include <condition_variable>
#include <thread>

#include "adapters/feeds/mqtt/mqtt_client.hpp"
#include "adapters/publishers/edge_node.hpp"

namespace nowcastd {

/// Keeps an edge node's session with the broker and the primary host, from a thread of its own. It has a
/// connection of its own too, since a connection has only one will.
class SparkplugPublisher {
 public:
  /// `earlier_sessions` lets `bdSeq` count on from another publisher's.
  SparkplugPublisher(SparkplugOutOptions options, const LatestMessages& latest, int earlier_sessions);

  int sessions() const { return earlier_sessions_ + client_.connections(); }
  /// Why its tags are not being published, or empty.
  std::string hindrance() const;

 private:
  using Steady = std::chrono::steady_clock;

  Message will_for(int connections);
  void receive(const Message& message);
  void run(const std::stop_token& stop);
  void step(bool is_last);
  void send(const std::vector<Message>& messages);

  SparkplugOutOptions options_;
  int earlier_sessions_;
  EdgeNode node_;
  int born_in_ = 0;  ///< A value of `sessions`, as is the next.
  int died_in_ = 0;
  Steady::time_point data_due_;
  std::atomic<bool> rebirth_asked_ = false;
  std::atomic<bool> host_online_ = false;
  std::atomic<double> host_stamp_ = 0;
  MqttClient client_;
  std::jthread thread_;
};

}  // namespace nowcastd
