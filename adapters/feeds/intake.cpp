#include "adapters/feeds/intake.hpp"

#include <spdlog/spdlog.h>

#include "adapters/feeds/payload.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {

Time time_from_arrival(Time arrival, Duration interval) {
  const Time boundary = end_of(tick_ended_by(arrival, interval), interval);
  return arrival - boundary <= std::min<Duration>(interval / 10, 1min) ? boundary : arrival;
}

Intake::Intake(Engine& engine, std::span<const Route> routes) : engine_(&engine) {
  for (const Route& route : routes) listeners_[route.topic].push_back({route.sensor, LogThrottle()});
}

std::vector<std::string> Intake::topics() const {
  std::vector<std::string> topics;
  for (const auto& [topic, listeners] : listeners_) topics.push_back(topic);
  return topics;
}

void Intake::receive(const Message& message) {
  const auto found = listeners_.find(message.topic);
  if (found == listeners_.end()) return;
  for (Listener& listener : found->second) deliver(message, listener);
}

void Intake::deliver(const Message& message, Listener& listener) {
  const SiteOptions& site = engine_->options().sites[listener.sensor.site];
  const SensorOptions& sensor = site.sensors[listener.sensor.sensor];
  const bool on_wall_clock = engine_->options().clock == Clock::kWall;
  if (on_wall_clock) engine_->advance(listener.sensor.site, message.arrival);

  const Decoded decoded = decode_payload(message.payload);
  Verdict verdict = Verdict::kMalformed;
  if (decoded.fault.empty() &&
      (decoded.stamp || !known(decoded.value) || (on_wall_clock && !message.retained))) {
    const Time time =
        decoded.stamp ? sensor.end_for(*decoded.stamp) : time_from_arrival(message.arrival, sensor.interval);
    verdict = engine_->add({listener.sensor, time, decoded.value});
  } else {
    if (decoded.fault.empty()) verdict = Verdict::kUnstamped;
    engine_->reject(listener.sensor, verdict);
  }

  if (verdict == Verdict::kAccepted || verdict == Verdict::kHeld || verdict == Verdict::kNoValue) return;
  if (const std::optional<std::string> more = listener.log.admit(message.arrival)) {
    spdlog::warn("{}/{}: {} payload {}: {}{}", site.id, sensor.id, name_of(verdict), excerpt(message.payload),
                 decoded.fault.empty() ? explain(verdict) : decoded.fault, *more);
  }
}

}  // namespace nowcastd
