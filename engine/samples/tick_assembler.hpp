#pragma once

#include <optional>

#include "engine/samples/reading.hpp"

namespace nowcastd {

class Archive;

/// A closed tick. A sensor slower than the step shows its last sample for as long as that is current.
struct Tick {
  TickNumber number = 0;
  std::span<const Reading> readings;  ///< By sensor.

  /// Missing if there is no such sensor, or no sample.
  double mean(std::optional<std::size_t> sensor, Quantity quantity) const {
    return sensor ? readings[*sensor].mean(quantity) : kMissing;
  }
};

/// Gathers a site's samples into the ticks of one forecast, by the samples' own times.
///
/// A tick closes once every live sensor that is due has reported through its end, or else when the grace
/// has passed on the clock. A sensor that keeps missing is not waited for until it is punctual again. One
/// that sends on change is repeated at its interval, and a late limit goes into the next tick.
class TickAssembler {
 public:
  /// How far ahead of the clock a sample may be dated.
  static constexpr Duration kMaxLead = 30s;
  /// How long a value that is sent on change stands at most: a whole day's clipping.
  static constexpr Duration kLongestStanding = 12h;
  /// After a longer run of empty ticks, only the newest is issued.
  static constexpr TickNumber kMaxCatchUp = 5;

  TickAssembler(const SiteOptions& site, Duration step);

  /// Returns false if the sample's tick has closed. Ticks due by `now` must have been taken first.
  bool add(std::size_t sensor, Time time, double value, Time now);

  /// Ends the value that stands for a sensor which sends on change.
  void withdraw(std::size_t sensor) { sources_[sensor].standing = kMissing; }
  /// Counts a stuck sample as the sensor's report, so that its first good one is waited for.
  void excuse(std::size_t sensor, Time time);

  /// The next tick that has closed by `now`, valid until the next call. With `input_ended`, no sensor is
  /// waited for.
  std::optional<Tick> next(Time now, bool input_ended = false);

  /// Counts every sensor as live again. Some loggers are silent all night.
  void expect_all();

  void persist(const Archive& archive);

 private:
  struct Source {
    const SensorOptions* options;
    Duration grace;
    Time reported_through = kNever;
    int misses = 0;              ///< Consecutive ticks that closed without it.
    double standing = kMissing;  ///< The last value of a sensor that sends on change.
    Time standing_since = kNever;
  };

  bool is_slow(const Source& source) const { return source.options->interval > step_; }
  std::span<Reading> open(TickNumber tick) { return open_[ring_slot(tick, open_.rows())]; }
  void repeat_standing(std::size_t sensor, Time through);
  bool complete(Time now);
  void skip_empty_ticks(Time now);
  Tick close();

  Duration step_;
  std::vector<Source> sources_;
  Duration longest_grace_{};
  Grid<Reading> open_;  ///< A ring of the ticks that can still take samples.
  std::vector<Reading> closed_;
  std::optional<TickNumber> oldest_open_;
  TickNumber newest_filled_ = std::numeric_limits<TickNumber>::min();
  std::size_t awaited_ = 0;  ///< Sensors before this one have reported through the oldest open tick.
};

}  // namespace nowcastd
