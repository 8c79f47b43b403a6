#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/time.hpp"

namespace date {
class time_zone;
}

namespace nowcastd {

/// A name from the tz database, such as `Europe/Berlin`, or a fixed offset, such as `UTC`, `UTC-7` or
/// `+05:30`.
class TimeZone {
 public:
  static std::optional<TimeZone> parse(std::string_view name);

  /// The instants at which the zone's clocks show `local`: two when summer time ends, and equal otherwise.
  /// Nothing in the hour that is skipped.
  std::optional<std::pair<Time, Time>> instants(Time local) const;

  /// Each change of its clocks from 1990 to 2100.
  std::vector<UtcOffset> offsets() const;

 private:
  const date::time_zone* zone_ = nullptr;
  Duration offset_{};
};

enum class DateOrder { kUnknown, kDayFirst, kMonthFirst };

/// What a source's stamps do not say about themselves.
struct StampFormat {
  std::optional<TimeZone> zone;
  DateOrder order = DateOrder::kUnknown;
  std::optional<std::int64_t> epoch_per_second;  ///< Told from the size of the number if empty.
};

/// A stamp as it was written.
struct Stamp {
  /// Read as if in UTC, with the day first and with the month first. Equal if the text leaves no doubt.
  std::optional<Time> day_first;
  std::optional<Time> month_first;
  bool has_zone = false;
  bool has_clock = false;
  Duration offset{};  ///< Of that zone.

  explicit operator bool() const { return day_first || month_first; }
};

/// Reads ISO 8601, dates with slashes, dots or month names, 12 or 24 hours, seconds or smaller units since
/// 1970, and spreadsheets' day numbers. An interval like `start/end` gives its end. Empty if it is none of
/// these.
Stamp parse_stamp(std::string_view text, std::optional<std::int64_t> epoch_per_second = {});

/// Makes one source's stamps into instants. The hour that comes twice is told apart by the stamps' order.
class StampReader {
 public:
  enum class Fault { kNone, kUnreadable, kNeedsOrder, kNeedsZone, kSkippedHour };

  struct Result {
    Time time;
    Fault fault = Fault::kNone;
  };

  Result read(const Stamp& stamp, const StampFormat& format, bool newest_first = false);

 private:
  Time last_ = kNever;
};

}  // namespace nowcastd
