#include "adapters/text/stamps.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <tuple>

#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

using namespace std::chrono;

constexpr sys_days kEarliest = 1900y / January / 1;
constexpr sys_days kLatest = 2300y / January / 1;

/// Reads from the front of a text, and remembers whether anything that was expected was absent.
class Cursor {
 public:
  struct Number {
    int value = 0;
    int digits = 0;
  };

  explicit Cursor(std::string_view text) : text_(text) {}

  bool skip(std::string_view any_of) {
    return !text_.empty() && any_of.find(text_.front()) != std::string_view::npos && drop(1);
  }
  bool skip_word(std::string_view word) {
    return equal_ignoring_case(text_.substr(0, word.size()), word) && drop(word.size());
  }
  void skip_all(std::string_view any_of) {
    text_.remove_prefix(std::min(text_.find_first_not_of(any_of), text_.size()));
  }
  bool at_digit() const { return !text_.empty() && text_.front() >= '0' && text_.front() <= '9'; }

  Number number(int most_digits) {
    Number result;
    for (; result.digits < most_digits && at_digit(); ++result.digits, drop(1))
      result.value = 10 * result.value + (text_.front() - '0');
    require(result.digits > 0);
    return result;
  }

  /// A number, or an English month's name, which counts as no digits.
  Number date_part(int most_digits) {
    constexpr std::array<std::string_view, 12> kMonths{"january",   "february", "march",    "april",
                                                       "may",       "june",     "july",     "august",
                                                       "september", "october",  "november", "december"};
    for (int i = 0; i < 12 && !at_digit(); ++i) {
      if (skip_word(kMonths[i]) || skip_word(kMonths[i].substr(0, 3))) return {i + 1, 0};
    }
    return number(most_digits);
  }

  void require(bool condition) { good_ = good_ && condition; }
  bool finished() const { return good_ && text_.empty(); }

 private:
  bool drop(std::size_t count) {
    text_.remove_prefix(count);
    return true;
  }

  std::string_view text_;
  bool good_ = true;
};

std::optional<Time> midnight_of(int y, int m, int d) {
  const year_month_day date = year{y} / m / d;
  if (m > 12 || d > 31 || !date.ok() || sys_days{date} < kEarliest || sys_days{date} > kLatest)
    return std::nullopt;
  return sys_days{date};
}

Stamp read_date(Cursor& in) {
  const auto [first, first_digits] = in.date_part(8);
  const auto certain = [](std::optional<Time> midnight) { return Stamp{midnight, midnight}; };
  if (first_digits == 8) return certain(midnight_of(first / 10'000, first / 100 % 100, first % 100));
  const bool dotted = in.skip(".");
  in.require(dotted || in.skip("-/ "));
  const auto [second, second_digits] = in.date_part(2);
  in.require(in.skip("-/., "));
  in.skip(" ");
  const auto [third, third_digits] = in.number(first_digits == 4 ? 2 : 4);
  if (first_digits == 4) return certain(midnight_of(first, second, third));

  in.require(first_digits <= 2 && (third_digits == 2 || third_digits == 4));
  const int y = third_digits == 4 ? third : 1970 + (third + 30) % 100;
  if (first_digits == 0) return certain(midnight_of(y, first, second));
  if (second_digits == 0 || dotted)
    return certain(midnight_of(y, second, first));  // No one puts the month first with dots.
  return {midnight_of(y, second, first), midnight_of(y, first, second)};
}

Duration read_clock(Cursor& in) {
  auto [hour, digits] = in.number(6);
  int minute = 0;
  int second = 0;
  if (digits <= 2 && in.skip(":")) {
    const Cursor::Number minutes = in.number(2);
    in.require(minutes.digits == 2);
    minute = minutes.value;
    if (in.skip(":")) second = in.number(2).value;
  } else {
    in.require(digits == 4 || digits == 6);
    const int all = digits == 4 ? 100 * hour : hour;
    std::tie(hour, minute, second) = std::tuple(all / 10'000, all / 100 % 100, all % 100);
  }
  Duration fraction{};
  if (in.skip(".,")) {
    for (Duration place = 100ms; in.at_digit(); place /= 10) fraction += place * in.number(1).value;
  }
  in.skip_all(" ");
  if (const bool pm = in.skip_word("pm"); pm || in.skip_word("am")) {
    in.require(hour >= 1 && hour <= 12);
    hour = hour % 12 + (pm ? 12 : 0);
  }
  const Duration clock = hours{hour} + minutes{minute} + seconds{second} + fraction;
  in.require(minute < 60 && second <= 60 && clock <= 24h);
  return clock;
}

std::optional<Duration> read_zone(Cursor& in) {
  in.skip_all(" ");
  // Not CST, IST or BST, each of which is several zones.
  for (const auto& [name, hour] : {std::pair("pst", -8),
                                   {"pdt", -7},
                                   {"mst", -7},
                                   {"mdt", -6},
                                   {"cdt", -5},
                                   {"est", -5},
                                   {"edt", -4},
                                   {"cet", 1},
                                   {"cest", 2},
                                   {"mez", 1},
                                   {"mesz", 2},
                                   {"jst", 9},
                                   {"aest", 10},
                                   {"aedt", 11}}) {
    if (in.skip_word(name)) return hours{hour};
  }
  const bool named = in.skip_word("utc") || in.skip_word("gmt") || in.skip("Zz");
  const bool west = in.skip("-");
  if (!west && !in.skip("+")) return named ? std::optional(0ms) : std::nullopt;
  const int hour = in.number(2).value;
  const int minute = in.skip(":") || in.at_digit() ? in.number(2).value : 0;
  in.require(hour <= 14 && minute < 60);
  return (hours{hour} + minutes{minute}) * (west ? -1 : 1);
}

/// Whole and fractional parts are kept apart, since nanoseconds do not fit a double.
Stamp read_number(std::string_view text, std::optional<std::int64_t> per_second) {
  std::int64_t whole = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), whole);
  if (error != std::errc{} || whole < 0) return {};
  double fraction = 0;
  if (end != text.end()) {
    if (*end != '.' && *end != ',') return {};
    const std::string digits = "0." + std::string(end + 1, text.end());
    if (digits.find_first_not_of("0123456789", 2) != std::string::npos) return {};
    std::from_chars(digits.data(), digits.data() + digits.size(), fraction);
  }

  Stamp stamp{.has_zone = true, .has_clock = true};
  if (!per_second && whole >= 25'569 && whole < 100'000) {  // Days since 30 December 1899.
    stamp.has_zone = false;
    stamp.day_first = stamp.month_first =
        Time{days{whole - 25'569} + seconds{std::llround(fraction * 86'400)}};
    return stamp;
  }
  if (!per_second && whole < 100'000'000) return {};
  std::int64_t unit = per_second.value_or(1);
  while (!per_second && whole / unit >= 100'000'000'000) unit *= 1000;
  if (whole / unit > kLatest.time_since_epoch() / 1s) return {};
  stamp.day_first = stamp.month_first =
      Time{seconds{whole / unit} +
           Duration{static_cast<std::int64_t>((whole % unit + fraction) * 1000 / unit + 1e-6)}};
  return stamp;
}

}  // namespace

Stamp parse_stamp(std::string_view text, std::optional<std::int64_t> epoch_per_second) {
  text = trim(text);
  constexpr std::size_t kShortestInterval = 2 * 16 + 1;
  if (text.size() >= kShortestInterval && text[text.size() / 2] == '/')
    text.remove_prefix(text.size() / 2 + 1);
  const bool compact = !epoch_per_second && (text.size() == 12 || text.size() == 14) &&
                       (text.starts_with("19") || text.starts_with("20")) &&
                       text.find_first_of(".,") == std::string_view::npos;
  if (const Stamp number = compact ? Stamp{} : read_number(text, epoch_per_second)) return number;

  Cursor in(text);
  Stamp stamp = read_date(in);
  if (in.finished()) return stamp;
  in.skip_all("Tt ,_:-");
  const Duration clock = read_clock(in);
  const std::optional<Duration> offset = read_zone(in);
  if (!in.finished()) return {};
  for (std::optional<Time>* reading : {&stamp.day_first, &stamp.month_first}) {
    if (*reading) **reading += clock - offset.value_or(0ms);
  }
  stamp.has_zone = offset.has_value();
  stamp.has_clock = true;
  stamp.offset = offset.value_or(0ms);
  return stamp;
}

StampReader::Result StampReader::read(const Stamp& stamp, const StampFormat& format, bool newest_first) {
  if (format.order == DateOrder::kUnknown && stamp.day_first && stamp.month_first &&
      stamp.day_first != stamp.month_first) {
    return {.fault = Fault::kNeedsOrder};
  }
  const bool month_first =
      format.order == DateOrder::kMonthFirst || (format.order == DateOrder::kUnknown && !stamp.day_first);
  const std::optional<Time> written = month_first ? stamp.month_first : stamp.day_first;
  if (!written) return {.fault = Fault::kUnreadable};
  if (stamp.has_zone) return {last_ = *written};
  if (!format.zone) return {.fault = Fault::kNeedsZone};

  const auto instants = format.zone->instants(*written);
  if (!instants) return {.fault = Fault::kSkippedHour};
  const auto [earlier, later] = *instants;
  // Within the doubled hour, a stamp that does not move on must be from its other half.
  const bool near = last_ > earlier - 2h && last_ < later + 2h;
  if (newest_first) return {last_ = near && later >= last_ ? earlier : later};
  return {last_ = near && earlier <= last_ ? later : earlier};
}

}  // namespace nowcastd
