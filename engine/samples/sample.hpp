#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "engine/time.hpp"

namespace nowcastd {

/// Positions in the engine's options.
struct SensorRef {
  std::uint32_t site = 0;
  std::uint32_t sensor = 0;

  bool operator==(const SensorRef&) const = default;
};

struct Sample {
  SensorRef source;
  Time time;  ///< The instant, or the end of the interval that the value is the mean of.
  double value = 0;

  /// State is kept site by site, so the site is left out.
  void persist(auto& io) { io(source.sensor, time, value); }
};

/// What became of one input. From `kDuplicate` on, it changed counters and nothing else.
enum class Verdict {
  kAccepted,
  kLate,         ///< Its tick had closed, though it may still serve a slower forecast.
  kHeld,         ///< Far ahead of the data clock: waits for a second stamp to confirm the jump.
  kDuplicate,    ///< Carries the same time as the sensor's previous sample.
  kAhead,        ///< Dated in the future.
  kOutOfRange,   ///< Physically impossible.
  kNoValue,      ///< The source says that it has no value.
  kMalformed,    ///< Could not be decoded.
  kUnstamped,    ///< Has no time, and its arrival cannot stand in for one.
  kStuck,        ///< The same value for too long.
  kDiscordant,   ///< Far from all its neighbours for too long.
  kThrottled,    ///< Part of a flood.
  kMaintenance,  ///< Its sensor is marked as under maintenance.
};

inline constexpr std::array<std::string_view, 13> kVerdictNames{
    "accepted",  "late",      "held",  "duplicate",  "ahead",     "out_of_range", "missing",
    "malformed", "unstamped", "stuck", "discordant", "throttled", "maintenance"};

constexpr std::string_view name_of(Verdict verdict) {
  return kVerdictNames.at(static_cast<std::size_t>(verdict));
}

/// For the verdicts that are faults: what is wrong, and what to look at.
std::string_view explain(Verdict fault);

}  // namespace nowcastd
