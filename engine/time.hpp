#pragma once

#include <chrono>
#include <cstdint>

namespace nowcastd {

using namespace std::chrono_literals;

using Duration = std::chrono::milliseconds;
using Time = std::chrono::sys_time<Duration>;  ///< UTC.

/// Tick n of a forecast covers ((n - 1) step, n step] after the epoch.
using TickNumber = std::int64_t;

/// Earlier than any sample, yet far enough from the limits to subtract from.
inline constexpr Time kNever{-std::chrono::years{10'000}};

/// What a place's clocks add to UTC from some time on.
struct UtcOffset {
  Time from;
  Duration offset{};

  bool operator==(const UtcOffset&) const = default;
};

constexpr double to_seconds(Duration duration) { return std::chrono::duration<double>(duration).count(); }

/// The newest tick that has ended by `time`.
constexpr TickNumber tick_ended_by(Time time, Duration step) {
  const Duration since_epoch = time.time_since_epoch();
  return since_epoch / step - (since_epoch % step < 0ms ? 1 : 0);
}

constexpr TickNumber tick_holding(Time time, Duration step) { return tick_ended_by(time - 1ms, step) + 1; }

constexpr Time end_of(TickNumber tick, Duration step) { return Time{tick * step}; }

/// Where a tick lives in a ring of `size` slots.
constexpr std::size_t ring_slot(TickNumber tick, std::size_t size) {
  return static_cast<std::size_t>(tick - (TickNumber{-1} << 48)) % size;
}

}  // namespace nowcastd
