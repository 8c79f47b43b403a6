#include "adapters/text/json_text.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

#include "adapters/text/strings.hpp"

namespace nowcastd {

std::string json_number(double value, int decimals) {
  if (!std::isfinite(value)) return "null";
  if (decimals < 0) return fmt::format("{}", value);
  std::array<char, 32> text;  // Several times faster than formatting, for all but huge numbers.
  const auto [end, error] =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::fixed, decimals);
  return error == std::errc{} ? std::string(text.begin(), end) : fmt::format("{:.{}f}", value, decimals);
}

std::string json_numbers(std::span<const double> values, int decimals) {
  return json_list(values, [&](double value) { return json_number(value, decimals); });
}

std::string json_seconds(std::span<const Duration> durations) {
  return json_list(durations, [](Duration duration) { return json_number(to_seconds(duration)); });
}

JsonObject& JsonObject::raw(std::string_view key, std::string_view json) {
  json_.append(json_.size() > 1 ? "," : "").append(json_string(key)).append(":").append(json);
  return *this;
}

JsonObject& JsonObject::text(std::string_view key, std::string_view text) {
  return raw(key, json_string(text));
}

}  // namespace nowcastd
