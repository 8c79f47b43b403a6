#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "engine/time.hpp"

namespace nowcastd {

/// Lets one kind of complaint into the log once per `period`.
class LogThrottle {
 public:
  explicit LogThrottle(Duration period = 1min) : period_(period) {}

  /// If this one may be logged, a suffix for it that counts those held back.
  std::optional<std::string> admit(Time now) {
    if (now >= last_ && now < last_ + period_) {
      ++held_back_;
      return std::nullopt;
    }
    last_ = now;
    const std::uint64_t count = std::exchange(held_back_, 0);
    return count == 0 ? "" : " (and " + std::to_string(count) + " more since the last report)";
  }

 private:
  Duration period_;
  Time last_ = kNever;
  std::uint64_t held_back_ = 0;
};

}  // namespace nowcastd
