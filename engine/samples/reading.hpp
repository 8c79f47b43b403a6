#pragma once

#include "engine/numeric.hpp"
#include "engine/options.hpp"
#include "engine/solar/sky_curve.hpp"

namespace nowcastd {

/// The samples of one sensor within one tick, summed.
class Reading {
 public:
  void add(Time time, double value, Quantity quantity);

  bool empty() const { return count_ == 0; }

  /// For a wind direction, the direction of the mean unit vector. Missing if empty.
  double mean(Quantity quantity) const;

  /// The samples' own instants or intervals, over which the tick's clear sky is taken.
  Window window(const SensorOptions& sensor) const;

  std::int64_t count() const { return count_; }
  double lowest() const { return lowest_; }
  double highest() const { return highest_; }
  Time newest_time() const { return newest_time_; }
  double newest_value() const { return newest_value_; }

  /// The mean absolute change from one sample to the next.
  double roughness() const { return count_ > 1 ? change_sum_ / (count_ - 1) : 0; }

  void persist(auto& io) {
    io(count_, sum_, change_sum_, lowest_, highest_, northward_sum_, time_sum_, oldest_time_, newest_time_,
       newest_value_);
  }

 private:
  std::int64_t count_ = 0;
  double sum_ = 0;
  double change_sum_ = 0;
  double lowest_ = kInfinity;
  double highest_ = -kInfinity;
  double northward_sum_ = 0;  ///< Of wind directions, whose eastward parts go in `sum_`.
  Duration time_sum_{};       ///< Since the epoch.
  Time oldest_time_ = Time::max();
  Time newest_time_ = kNever;
  double newest_value_ = kMissing;
};

/// The window of `count` regular samples of which the newest ends at `newest`.
Window regular_window(const SensorOptions& sensor, Time newest, std::int64_t count);

}  // namespace nowcastd
