#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/time.hpp"

namespace nowcastd {

/// A stamp that leaves no doubt, as in `2026-06-15T18:00:00Z` or `2026-06-15 20:00:00.5+02:00`.
std::optional<Time> parse_time(std::string_view text);

/// As `2026-06-15T18:00:00Z`, with milliseconds if there are any.
std::string format_time(Time time);

/// A number and a unit: `ms`, `s`, `min`, `h` or `d`.
std::optional<Duration> parse_duration(std::string_view text);

/// In the largest unit that gives a whole number.
std::string format_duration(Duration duration);

/// A fixed offset as `UTC`, `UTC-7` or `UTC+5:30`.
std::string offset_name(Duration offset);

Time wall_time();

}  // namespace nowcastd
