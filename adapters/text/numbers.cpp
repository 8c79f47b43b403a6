#include "adapters/text/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "adapters/text/strings.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {

std::optional<double> parse_reading(std::string_view text) {
  text = trim(text);
  const std::string_view digits = text.starts_with('+') && !text.starts_with("+-") ? text.substr(1) : text;
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error == std::errc{} && end == digits.data() + digits.size()) return known_or(value, kMissing);

  constexpr std::array kAbsent{"", "na", "n/a", "#n/a", "null", "none", "unknown", "unavailable", "-"};
  const bool absent =
      std::ranges::any_of(kAbsent, [&](const char* word) { return equal_ignoring_case(text, word); });
  return absent ? std::optional(kMissing) : std::nullopt;
}

void append_value(std::string& out, double value) {
  // Whole hundredths print several times faster than a real number does.
  const auto hundredths =
      static_cast<std::int64_t>(std::min(std::abs(value), 1e16) * 100 + 0.5);  // NOLINT(*-roundings)
  std::array<char, 24> text{'-'};
  char* const begin = text.data() + (value < 0 && hundredths > 0 ? 1 : 0);
  char* end = std::to_chars(begin, text.data() + text.size() - 3, hundredths / 100).ptr;
  *end++ = '.';
  *end++ = static_cast<char>('0' + hundredths / 10 % 10);
  *end++ = static_cast<char>('0' + hundredths % 10);
  out.append(text.data(), end);
}

std::string quantile_name(double percent) { return fmt::format("p{}", percent); }

}  // namespace nowcastd
