#include "engine/samples/sensor_monitor.hpp"

#include <algorithm>

namespace nowcastd {

SensorMonitor::SensorMonitor(const SensorOptions& sensor, const SiteOptions& site)
    : sensor_(&sensor), patience_(3 * sensor.interval + site.grace_for(sensor)), status_{.id = sensor.id} {
  if (is_irradiance(sensor.quantity)) sky_ = sensor_sky(sensor, site.atmosphere, sensor.interval, 0ms);
}

Verdict SensorMonitor::check(Time time, double value) {
  if (std::isnan(value)) return Verdict::kNoValue;
  const QuantityInfo& range = info(sensor_->quantity);
  if (value < range.lowest || value > range.highest) return Verdict::kOutOfRange;
  const auto above_ceiling = [&](Time then) { return value > sky_->at(then).ceiling; };
  if (sky_ && above_ceiling(time) && above_ceiling(time - sensor_->interval)) return Verdict::kOutOfRange;
  return time == status_.last_time ? Verdict::kDuplicate : Verdict::kAccepted;
}

void SensorMonitor::record(Time time, double value, Verdict verdict, Time now) {
  status_.last_time = time;
  status_.last_value = value;
  if (verdict != Verdict::kAccepted) return record_rejection(verdict, now);
  ++status_.counts.at(static_cast<std::size_t>(verdict));
  last_good_ = now;
}

void SensorMonitor::record_rejection(Verdict verdict, Time now) {
  ++status_.counts.at(static_cast<std::size_t>(verdict));
  if (verdict == Verdict::kHeld) return;
  fault_ = verdict;
  last_fault_ = now;
}

SensorStatus SensorMonitor::status(Time now) const {
  SensorStatus status = status_;
  if (last_good_ != kNever && now - last_good_ <= patience_) {
    status.state = SensorState::kOk;
  } else if (fault_ != Verdict::kAccepted && now - last_fault_ <= std::max<Duration>(patience_, 1min)) {
    status.state = fault_ == Verdict::kLate ? SensorState::kLate : SensorState::kFaulty;
    status.reason = explain(fault_);
  } else if (status.last_time == kNever) {
    status.state = SensorState::kWaiting;
    status.reason = "no sample has arrived yet";
  } else {
    status.state = SensorState::kSilent;
    status.reason = "samples have stopped arriving";
  }
  return status;
}

}  // namespace nowcastd
