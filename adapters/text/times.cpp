#include "adapters/text/times.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

using namespace std::chrono;

struct Unit {
  std::string_view name;
  Duration length;
};
constexpr std::array kUnits{Unit{"d", 24h}, Unit{"h", 1h}, Unit{"min", 1min}, Unit{"s", 1s}, Unit{"ms", 1ms}};

/// Reads from the front of a text, and remembers whether anything that was expected was absent.
class Cursor {
 public:
  explicit Cursor(std::string_view text) : text_(text) {}

  bool skip(std::string_view any_of) {
    if (text_.empty() || any_of.find(text_.front()) == std::string_view::npos) return false;
    text_.remove_prefix(1);
    return true;
  }

  void expect(std::string_view any_of) { good_ = skip(any_of) && good_; }
  bool at_digit() const { return !text_.empty() && text_.front() >= '0' && text_.front() <= '9'; }

  int number(int digits, int highest) {
    int value = 0;
    for (; digits > 0 && at_digit(); --digits, text_.remove_prefix(1))
      value = 10 * value + (text_.front() - '0');
    good_ = good_ && digits == 0 && value <= highest;
    return value;
  }

  bool finished() const { return good_ && text_.empty(); }

 private:
  std::string_view text_;
  bool good_ = true;
};

Duration read_clock(Cursor& in) {
  Duration clock = hours{in.number(2, 24)};
  in.expect(":");
  clock += minutes{in.number(2, 59)};
  if (!in.skip(":")) return clock;
  clock += seconds{in.number(2, 60)};
  if (!in.skip(".,")) return clock;
  for (Duration place = 100ms; in.at_digit(); place /= 10) clock += place * in.number(1, 9);
  return clock;
}

Duration read_zone(Cursor& in) {
  if (in.skip("Zz")) return 0ms;
  const bool west = in.skip("-");
  if (!west) in.expect("+");
  Duration offset = hours{in.number(2, 14)};
  if (in.skip(":") || in.at_digit()) offset += minutes{in.number(2, 59)};
  return west ? -offset : offset;
}

}  // namespace

std::optional<Time> parse_time(std::string_view text) {
  Cursor in(trim(text));
  const year y{in.number(4, 9999)};
  in.expect("-");
  const month m(in.number(2, 12));
  in.expect("-");
  const year_month_day date = y / m / in.number(2, 31);
  in.expect("Tt ");
  const Duration clock = read_clock(in);
  const Duration offset = read_zone(in);
  if (!in.finished() || !date.ok() || clock > 24h) return std::nullopt;
  return sys_days{date} + clock - offset;
}

std::string format_time(Time time) {
  const sys_days midnight = floor<days>(time);
  const year_month_day date{midnight};
  const hh_mm_ss clock{time - midnight};
  const auto fraction = clock.subseconds().count();
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                     fraction == 0 ? "" : fmt::format(".{:03}", fraction));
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

Time wall_time() { return floor<Duration>(system_clock::now()); }

}  // namespace nowcastd
