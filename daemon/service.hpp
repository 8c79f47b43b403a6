#pragma once

#include "adapters/feeds/brokers.hpp"
#include "adapters/publishers/forecast_json.hpp"
#include "config/config.hpp"
#include "daemon/status_reporter.hpp"

namespace nowcastd {

/// The live loop: messages from the inbox, through the engine, to the publishers. Transports only enqueue;
/// everything else happens in `poll`, on the caller's thread.
class Service {
 public:
  explicit Service(const Config& config);

  /// Starts feeding the inbox from the brokers.
  void subscribe(std::span<const MqttOptions> brokers) { brokers_.emplace(brokers, intake_, inbox_); }

  /// Handles what has arrived, waiting up to `timeout` for anything to.
  void poll(Duration timeout);

  Inbox& inbox() { return inbox_; }
  const Engine& engine() const { return engine_; }
  std::string endpoint() const { return publisher_.endpoint(); }
  bool subscribed() const { return subscribed_; }

 private:
  void publish(const Forecast& forecast);

  ZeroMqPublisher publisher_;
  ForecastJson json_;
  Engine engine_;
  Intake intake_;
  StatusReporter status_;
  Inbox inbox_;
  std::vector<Message> batch_;
  std::uint64_t shed_ = 0;
  LogThrottle shed_log_;
  bool subscribed_ = false;
  std::optional<Brokers> brokers_;
};

}  // namespace nowcastd
