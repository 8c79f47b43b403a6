#include "daemon/service.hpp"

#include <spdlog/spdlog.h>

#include "adapters/text/times.hpp"

namespace nowcastd {

Service::Service(const Config& config)
    : publisher_(config.zeromq.publish),
      engine_(config.engine, [this](const Forecast& forecast) { publish(forecast); }),
      intake_(engine_, config.routes),
      status_(engine_, publisher_),
      inbox_(config.engine.clock == Clock::kWall ? Inbox::WhenFull::kShed : Inbox::WhenFull::kWait) {}

void Service::poll(Duration timeout) {
  // Read first: whatever arrived before this moment is in the batch, so a busy loop makes no sample late.
  const Time now = wall_time();
  subscribed_ = brokers_ && brokers_->survey(now);
  inbox_.take(batch_, timeout);
  for (const Message& message : batch_) intake_.receive(message);
  if (engine_.options().clock == Clock::kWall) {
    intake_.advance(now);
    engine_.advance(now);
  }

  const DaemonStatus daemon{.broker_connected = subscribed(), .shed = inbox_.shed()};
  if (std::exchange(shed_, daemon.shed) < daemon.shed && shed_log_.admit(now)) {
    spdlog::warn("messages arrive faster than they can be handled; {} dropped so far", shed_);
  }
  status_.update(daemon);
}

void Service::publish(const Forecast& forecast) {
  const auto [topic, json] = json_.encode(forecast);
  publisher_.publish(topic, json);
}

}  // namespace nowcastd
