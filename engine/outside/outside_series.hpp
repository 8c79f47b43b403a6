#pragma once

#include <vector>

#include "engine/numeric.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// The newest values of one outside forecast, by time.
///
/// A tick may close after a run that came too late for it, so each time also keeps the value before.
class OutsideSeries {
 public:
  static constexpr Duration kKeptBehind = 6h;
  static constexpr Duration kKeptAhead = 96h;  ///< So that a source may fail for two days unnoticed.

  struct Version {
    Time received = kNever;
    float value = 0;
    float spread = 0;  ///< From P10 to P90. 0 if the source gives none.

    void persist(auto& io) { io(received, value, spread); }
  };

  /// Means over a stretch of time. Missing if the source says nothing of its middle.
  struct Mean {
    double value = kMissing;
    double reference = kMissing;  ///< Under a clear sky.
    double spread = 0;
    Time received = kNever;  ///< Of the value nearest to the middle.
  };

  explicit OutsideSeries(Duration interval) : interval_(interval) {}

  /// `centre` is the middle of the value's interval. It replaces any value within half an interval.
  void put(Time centre, double reference, const Version& version);
  void forget_before(Time time);

  /// As it was known at `as_of`. Over less than an interval, it is a straight line between two values.
  Mean over(Time centre, Duration width, Time as_of) const;
  /// The end of its last interval.
  Time reach() const { return entries_.empty() ? kNever : entries_.back().centre + interval_ / 2; }

  void persist(auto& io) { io.list(entries_, capacity()); }

 private:
  struct Entry {
    Time centre;
    float reference = 0;
    Version newest;
    Version earlier;

    void persist(auto& io) { io(centre, reference, newest, earlier); }
  };

  std::size_t capacity() const { return 2 * (kKeptBehind + kKeptAhead) / interval_ + 2; }

  Duration interval_;
  std::vector<Entry> entries_;  ///< In the order of time.
};

}  // namespace nowcastd
