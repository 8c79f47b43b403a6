#include "engine/samples/reading.hpp"

#include <algorithm>

namespace nowcastd {
namespace {

Window window_about(const SensorOptions& sensor, Time mean_stamp, Duration width, std::int64_t count) {
  if (sensor.label == Label::kInstant) return {mean_stamp, width, count};
  return {mean_stamp - sensor.interval / 2, width, std::numeric_limits<std::int64_t>::max()};
}

}  // namespace

void Reading::add(Time time, double value, Quantity quantity) {
  ++count_;
  if (quantity == Quantity::kWindDirection) {
    sum_ += std::sin(radians(value));
    northward_sum_ += std::cos(radians(value));
  } else {
    sum_ += value;
  }
  lowest_ = std::min(lowest_, value);
  highest_ = std::max(highest_, value);
  time_sum_ += time.time_since_epoch();
  oldest_time_ = std::min(oldest_time_, time);
  if (time > newest_time_) {
    if (count_ > 1) change_sum_ += std::abs(value - newest_value_);
    newest_time_ = time;
    newest_value_ = value;
  }
}

double Reading::mean(Quantity quantity) const {
  if (empty()) return kMissing;
  if (quantity == Quantity::kWindDirection) return Direction{.east = sum_, .north = northward_sum_}.azimuth();
  return sum_ / count_;
}

Window Reading::window(const SensorOptions& sensor) const {
  return window_about(sensor, Time{time_sum_ / count_}, newest_time_ - oldest_time_ + sensor.interval,
                      count_);
}

Window regular_window(const SensorOptions& sensor, Time newest, std::int64_t count) {
  return window_about(sensor, newest - sensor.interval * (count - 1) / 2, sensor.interval * count, count);
}

}  // namespace nowcastd
