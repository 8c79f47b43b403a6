#include "adapters/feeds/payload.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMaxBytes = 64 << 10;

std::optional<double> reading_of(const nlohmann::json& value) {
  if (value.is_number()) return value.get<double>();
  if (value.is_null()) return kMissing;
  if (value.is_string()) return parse_reading(value.get_ref<const std::string&>());
  return std::nullopt;
}

Decoded decode_object(std::string_view payload) {
  const auto object = nlohmann::json::parse(payload, nullptr, false);
  if (!object.is_object()) return {.fault = "it is not valid JSON"};
  const auto value = object.find("value");
  if (value == object.end()) return {.fault = R"(it has no "value")"};
  const std::optional<double> reading = reading_of(*value);
  if (!reading) return {.fault = R"(its "value" is not a number)"};

  const auto time = object.find("time");
  if (time == object.end()) return {.value = *reading};
  const std::optional<Time> stamp =
      time->is_string() ? parse_time(time->get_ref<const std::string&>()) : std::nullopt;
  if (!stamp) return {.fault = R"(its "time" is not like 2026-06-15T18:00:00Z)"};
  return {.value = *reading, .stamp = stamp};
}

}  // namespace

Decoded decode_payload(std::string_view payload) {
  if (payload.size() > kMaxBytes) return {.fault = "it is longer than 64 KiB"};
  payload = trim(payload);
  if (payload.starts_with('{')) return decode_object(payload);
  if (const std::optional<double> reading = parse_reading(payload)) return {.value = *reading};
  return {.fault = "it is neither a number nor a JSON object"};
}

std::string encode_payload(Time stamp, double value) {
  return fmt::format(R"({{"time":"{}","value":{}}})", format_time(stamp), value);
}

}  // namespace nowcastd
