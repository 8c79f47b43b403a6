#include "adapters/text/times.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

#include "adapters/text/stamps.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

using namespace std::chrono;

struct Unit {
  std::string_view name;
  Duration length;
};
constexpr std::array kUnits{Unit{"d", 24h}, Unit{"h", 1h}, Unit{"min", 1min}, Unit{"s", 1s}, Unit{"ms", 1ms}};

}  // namespace

std::optional<Time> parse_time(std::string_view text) {
  const Stamp stamp = parse_stamp(text);
  return stamp.has_zone && stamp.day_first == stamp.month_first ? stamp.day_first : std::nullopt;
}

std::string format_time(Time time) {
  const sys_days midnight = floor<days>(time);
  const year_month_day date{midnight};
  const hh_mm_ss clock{time - midnight};
  std::string text = "0000-00-00T00:00:00.000Z";  // Filling this in is five times faster than formatting.
  const auto write = [&](std::size_t end, std::int64_t number) {
    for (; number > 0; number /= 10) text[--end] = static_cast<char>('0' + number % 10);
  };
  write(4, std::min(static_cast<int>(date.year()), 9999));
  write(7, static_cast<unsigned>(date.month()));
  write(10, static_cast<unsigned>(date.day()));
  write(13, clock.hours().count());
  write(16, clock.minutes().count());
  write(19, clock.seconds().count());
  write(23, clock.subseconds().count());
  if (clock.subseconds() == 0ms) text.erase(19, 4);
  return text;
}

std::optional<Duration> parse_duration(std::string_view text) {
  text = trim(text);
  double count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc{} || !(count >= 0 && count < 1e9)) return std::nullopt;
  for (const Unit& unit : kUnits) {
    if (equal_ignoring_case(trim(text.substr(end - text.data())), unit.name)) {
      return Duration{std::llround(count * unit.length.count())};
    }
  }
  return std::nullopt;
}

std::string format_duration(Duration duration) {
  for (const Unit& unit : kUnits) {
    if (duration != 0ms && duration % unit.length == 0ms)
      return fmt::format("{}{}", duration / unit.length, unit.name);
  }
  return "0s";
}

std::string offset_name(Duration offset) {
  const std::int64_t minutes = std::abs(offset / 1min);
  if (minutes == 0) return "UTC";
  return fmt::format("UTC{}{}{}", offset < 0ms ? '-' : '+', minutes / 60,
                     minutes % 60 == 0 ? "" : fmt::format(":{:02}", minutes % 60));
}

Time wall_time() { return floor<Duration>(system_clock::now()); }

}  // namespace nowcastd
