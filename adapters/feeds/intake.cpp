#include "adapters/feeds/intake.hpp"

#include <spdlog/spdlog.h>

#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

/// A device that has not reached its time server counts from 1970, which is as good as no stamp.
constexpr Time kClockWasSet = std::chrono::sys_days{std::chrono::January / 1 / 1971};

constexpr std::size_t kMostHeld = 4096;  // Values, which bounds the forecasts that wait for the rest.

std::string_view describe(StampReader::Fault fault) {
  switch (fault) {
    case StampReader::Fault::kNeedsZone:
      return R"(its time has no zone; set "time_zone" in the sensor's "payload")";
    case StampReader::Fault::kNeedsOrder:
      return R"(its day or month could be first; set "date_order" in the sensor's "payload")";
    case StampReader::Fault::kSkippedHour: return "its time is in the hour that summer time skips";
    default: return "its time cannot be read";
  }
}

}  // namespace

ChannelId Intake::add_channel(SensorRef sensor, Conversion conversion, StampFormat stamp_format) {
  channels_.push_back({sensor, std::move(conversion), stamp_format, {}, {}, LogThrottle()});
  return channels_.size() - 1;
}

void Intake::receive(const Delivery& delivery, std::span<const RawValue> values) {
  const std::size_t first = outcomes_.size();
  for (const RawValue& raw : values) outcomes_.push_back(interpret(delivery, raw));
  const std::span added = std::span(outcomes_).subspan(first);
  if (added.size() > 1)
    std::ranges::stable_sort(added, {}, [](const Outcome& outcome) { return outcome.sample.time; });

  bool may_wait = holds_ && outcomes_.size() < kMostHeld;
  for (const Outcome& outcome : added) {
    deliveries_.push_back(delivery);
    sites_.push_back(outcome.sample.source.site);
    if (on_sample && !outcome.verdict)
      on_sample(outcome.sample, on_wall_clock() ? delivery.arrival : outcome.sample.time);
    may_wait = may_wait && outcome.fault.empty();  // Its text may be the decoder's.
  }
  if (!may_wait) flush();
}

void Intake::release() {
  holds_ = false;
  flush();
}

void Intake::flush() {
  engine_->feed(sites_, [this](std::size_t i) { submit(outcomes_[i], deliveries_[i].arrival); });
  for (std::size_t i = 0; i < outcomes_.size(); ++i) {
    log_if_faulty(deliveries_[i], outcomes_[i], outcomes_[i].verdict.value());
    if (on_outcome) on_outcome(deliveries_[i], outcomes_[i]);
  }
  outcomes_.clear();
  deliveries_.clear();
  sites_.clear();
}

Intake::Outcome Intake::interpret(const Delivery& delivery, const RawValue& raw) {
  Channel& channel = channels_[raw.channel];
  const SensorOptions& sensor = options_of(channel.sensor);
  const double value = channel.conversion(raw.value, sensor.quantity);
  const auto rejected = [&](Verdict verdict, std::string_view fault = {}) {
    return Outcome{{channel.sensor, delivery.arrival, value}, verdict, fault, false, raw.channel};
  };
  const auto dated = [&](Time time, bool stamped) {
    return Outcome{.sample = {channel.sensor, time, value},
                   .fault = raw.fault,
                   .stamped = stamped,
                   .channel = raw.channel};
  };

  if (raw.rejection) return rejected(*raw.rejection, raw.fault);
  if (const Time* exact = std::get_if<Time>(&raw.time)) return dated(*exact, true);
  // The engine must hear that a standing value has ended.
  if (std::isnan(value) && !sensor.on_change) return rejected(Verdict::kNoValue, raw.fault);
  if (const Stamp* stamp = std::get_if<Stamp>(&raw.time)) {
    const auto [time, fault] = channel.stamps.read(*stamp, channel.stamp_format);
    if (fault != StampReader::Fault::kNone) return rejected(Verdict::kMalformed, describe(fault));
    if (time >= kClockWasSet) return dated(sensor.end_for(time), true);
  }
  // A limit holds until the next, however long ago the broker stored it.
  if (!on_wall_clock() || (delivery.retained && !is_limit(sensor.quantity)))
    return rejected(std::isnan(value) ? Verdict::kNoValue : Verdict::kUnstamped, raw.fault);
  if (sensor.on_change || is_limit(sensor.quantity))
    return dated(channel.arrivals.stamp_change(delivery.arrival), false);
  return dated(channel.arrivals.stamp(delivery.arrival, sensor.interval), false);
}

void Intake::submit(Outcome& outcome, Time arrival) {
  if (outcome.verdict) return engine_->reject(outcome.sample.source, *outcome.verdict);
  if (on_wall_clock()) engine_->advance(outcome.sample.source.site, arrival);
  outcome.verdict = engine_->add(outcome.sample);
}

void Intake::log_if_faulty(const Delivery& delivery, const Outcome& outcome, Verdict verdict) {
  if (verdict == Verdict::kAccepted || verdict == Verdict::kHeld || verdict == Verdict::kNoValue) return;
  Channel& channel = channels_[outcome.channel];
  const SensorOptions& sensor = options_of(channel.sensor);
  if (sensor.maintenance) return;
  if (const std::optional<std::string> more = channel.log.admit(delivery.arrival)) {
    spdlog::warn("{}/{}: {} payload {}: {}{}", options().sites[channel.sensor.site].id, sensor.id,
                 name_of(verdict), excerpt(delivery.payload),
                 outcome.fault.empty() ? explain(verdict) : outcome.fault, *more);
  }
}

}  // namespace nowcastd
