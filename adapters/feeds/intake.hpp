#pragma once

#include <unordered_map>

#include "adapters/feeds/feed_options.hpp"
#include "adapters/feeds/message.hpp"
#include "adapters/log_throttle.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// Makes messages into samples for the engine. What cannot be used is counted, logged at a limited rate,
/// and dropped.
class Intake {
 public:
  Intake(Engine& engine, std::span<const Route> routes);

  void receive(const Message& message);

  std::vector<std::string> topics() const;

 private:
  struct Listener {
    SensorRef sensor;
    LogThrottle log;
  };

  void deliver(const Message& message, Listener& listener);

  Engine* engine_;
  std::unordered_map<std::string, std::vector<Listener>> listeners_;
};

/// The time of a sample that has no stamp. Loggers send just after their interval ends, so an arrival
/// shortly after a multiple of the interval belongs to that multiple.
Time time_from_arrival(Time arrival, Duration interval);

}  // namespace nowcastd
