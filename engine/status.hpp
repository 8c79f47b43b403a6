#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "engine/numeric.hpp"
#include "engine/samples/sample.hpp"

namespace nowcastd {

enum class SensorState { kWaiting, kOk, kLate, kFaulty, kSilent };

constexpr std::string_view name_of(SensorState state) {
  return std::array{"waiting", "ok", "late", "faulty", "silent"}.at(static_cast<std::size_t>(state));
}

/// The views in these structs live as long as the engine.
struct SensorStatus {
  std::string_view id;
  SensorState state = SensorState::kWaiting;
  std::string_view reason;  ///< Empty when the state is `kOk`.
  Time last_time = kNever;
  double last_value = kMissing;
  std::array<std::uint64_t, kVerdictNames.size()> counts{};

  std::uint64_t count(Verdict verdict) const { return counts.at(static_cast<std::size_t>(verdict)); }
};

struct SiteStatus {
  std::string_view id;
  Time clock = kNever;
  std::uint64_t model_resets = 0;  ///< How often a model failed and was started afresh.
  std::vector<SensorStatus> sensors;
};

}  // namespace nowcastd
