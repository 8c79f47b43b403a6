#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "engine/numeric.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// Positions in the engine's options.
struct OutsideRef {
  std::uint32_t site = 0;
  std::uint32_t source = 0;

  bool operator==(const OutsideRef&) const = default;
};

/// What an outside forecast said at one time, such as one run of a weather model.
struct OutsideRun {
  struct Value {
    Time time;  ///< The instant, or the end of the interval that the value is the mean of.
    double value = kMissing;
    double p10 = kMissing;  ///< As is the next, if the source gives quantiles.
    double p90 = kMissing;
  };

  OutsideRef source;
  Time received;  ///< Nothing that is issued earlier depends on it.
  std::vector<Value> values;
};

/// What became of one answer of a source. All but the first leave its last good forecast standing.
enum class OutsideVerdict {
  kAccepted,
  kUnreachable,
  kRefused,  ///< By the server, with an error.
  kOverQuota,
  kTooLarge,
  kMalformed,
  kNoValues,
  kExpired,  ///< All its times have passed.
  kWrongUnit,
  kShifted,
};

inline constexpr std::array<std::string_view, 10> kOutsideVerdictNames{
    "accepted",  "unreachable", "refused", "over_quota", "too_large",
    "malformed", "no_values",   "expired", "wrong_unit", "shifted"};

constexpr std::string_view name_of(OutsideVerdict verdict) {
  return kOutsideVerdictNames.at(static_cast<std::size_t>(verdict));
}

/// What is wrong, and what to look at.
std::string_view explain(OutsideVerdict fault);

}  // namespace nowcastd
