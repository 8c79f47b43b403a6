#pragma once

#include <cstdint>
#include <utility>

#include "engine/time.hpp"

namespace nowcastd {

/// Paho 1.3.12 sleeps for 100 ms after each second in which no packet has come, which is just when a 1 Hz
/// logger's next sample is due. This says when to ask the broker for an answer that keeps it awake. A slow
/// feed is left alone, since 100 ms is nothing to it and its link may be metered.
class NudgeSchedule {
 public:
  static constexpr Duration kRound = 250ms;

  /// Call in each round, with the count of messages so far.
  bool is_due(std::uint64_t received) {
    if (std::exchange(received_, received) != received) {
      if (quiet_ >= kNudgeEvery) is_fast_ = quiet_ < kLongestFastGap;
      quiet_ = 0ms;
      return false;
    }
    quiet_ += kRound;
    return is_fast_ && quiet_ < kLongestFastGap && quiet_ % kNudgeEvery == 0ms;
  }

 private:
  static constexpr Duration kNudgeEvery = 500ms;
  static constexpr Duration kLongestFastGap = 3s;

  std::uint64_t received_ = 0;
  Duration quiet_ = kLongestFastGap;
  bool is_fast_ = false;
};

}  // namespace nowcastd
