#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "engine/numeric.hpp"
#include "engine/samples/sample.hpp"

namespace nowcastd {

enum class SensorState { kWaiting, kOk, kLate, kFaulty, kSilent, kSuspect };

constexpr std::string_view name_of(SensorState state) {
  return std::array{"waiting", "ok", "late", "faulty", "silent", "suspect"}.at(
      static_cast<std::size_t>(state));
}

/// The views in these structs live as long as the engine.
struct SensorStatus {
  std::string_view id;
  SensorState state = SensorState::kWaiting;
  std::string_view reason;  ///< Empty when the state is `kOk`.
  std::string_view advice;  ///< The last sign of a wrong unit, clock or position, even if it has passed.
  Time last_time = kNever;
  double last_value = kMissing;
  std::array<std::uint64_t, kVerdictNames.size()> counts{};

  std::uint64_t count(Verdict verdict) const { return counts.at(static_cast<std::size_t>(verdict)); }
};

enum class InverterState { kOk, kCurtailed, kTripped };

constexpr std::string_view name_of(InverterState state) {
  return std::array{"ok", "curtailed", "tripped"}.at(static_cast<std::size_t>(state));
}

struct InverterStatus {
  std::string_view id;
  InverterState state = InverterState::kOk;
  std::string_view reason;        ///< May also warn of a wrong rating while the state is `kOk`.
  double performance = kMissing;  ///< Metered over modelled energy, lately.
};

struct SiteStatus {
  std::string_view id;
  Time clock = kNever;
  std::uint64_t model_resets = 0;  ///< How often a model failed and was started afresh.
  std::vector<SensorStatus> sensors;
  std::vector<InverterStatus> inverters;
};

}  // namespace nowcastd
