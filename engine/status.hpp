#pragma once

#include <array>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "engine/numeric.hpp"
#include "engine/outside/outside_run.hpp"
#include "engine/power/plant_options.hpp"
#include "engine/samples/sample.hpp"

namespace nowcastd {

enum class SensorState { kWaiting, kOk, kLate, kFaulty, kSilent, kSuspect, kMaintenance };

constexpr std::string_view name_of(SensorState state) {
  return std::array{"waiting", "ok", "late", "faulty", "silent", "suspect", "maintenance"}.at(
      static_cast<std::size_t>(state));
}

/// The views in these structs are of constants.
struct SensorStatus {
  std::string id;
  SensorState state = SensorState::kWaiting;
  std::string_view reason;  ///< Empty when the state is `kOk`.
  std::string_view advice;  ///< The last sign of a wrong unit, clock or position, even if it has passed.
  Time last_time = kNever;
  double last_value = kMissing;
  double index = kMissing;  ///< That value over the clear sky, for irradiance by day.
  std::array<std::uint64_t, kVerdictNames.size()> counts{};

  std::uint64_t count(Verdict verdict) const { return counts.at(static_cast<std::size_t>(verdict)); }
};

enum class InverterState { kOk, kCurtailed, kTripped, kMaintenance, kUnderperforming };

constexpr std::string_view name_of(InverterState state) {
  return std::array{"ok", "curtailed", "tripped", "maintenance", "underperforming"}.at(
      static_cast<std::size_t>(state));
}

struct InverterStatus {
  std::string id;
  InverterState state = InverterState::kOk;
  std::string_view reason;        ///< May also warn of a wrong rating while the state is `kOk`.
  double performance = kMissing;  ///< Metered over modelled energy, lately.
  double shortfall = 0;           ///< The share of its healthy power that it lacks while it under-performs.
  std::optional<ArrayOptions> fitted_array;  ///< If it has no arrays in its options.
};

/// What a site's sensors and meters show of its clouds. The figures are missing until a motion is seen.
struct CloudStatus {
  double speed = kMissing;    ///< m/s.
  double from = kMissing;     ///< Degrees clockwise from north.
  double confidence = 0;      ///< From 0 to 1.
  double warning = kMissing;  ///< Seconds by which the site sees a cloud before a target has it, on average.
  std::size_t probes = 0;     ///< The sensors and meters that show the light now.
};

enum class OutsideState { kWaiting, kOk, kStale, kFailing, kWrong };

constexpr std::string_view name_of(OutsideState state) {
  return std::array{"waiting", "ok", "stale", "failing", "wrong"}.at(static_cast<std::size_t>(state));
}

struct OutsideStatus {
  std::string id;
  OutsideState state = OutsideState::kOk;
  std::string_view reason;
  Time last_received = kNever;  ///< Of the last good forecast, as is the next.
  Time reaches = kNever;
  double correlation = kMissing;  ///< With the measured clear-sky index, over the last weeks.
  double bias = kMissing;         ///< Its index less the measured one.
  std::array<std::uint64_t, kOutsideVerdictNames.size()> counts{};
};

struct SiteStatus {
  std::string id;
  Time clock = kNever;
  bool daylight = false;           ///< The sun is over 5° up at that time.
  std::uint64_t model_resets = 0;  ///< How often a model failed and was started afresh.
  std::vector<SensorStatus> sensors;
  std::vector<InverterStatus> inverters;
  std::optional<CloudStatus> clouds;  ///< Empty if the layout cannot show their motion at any step.
  std::vector<OutsideStatus> outside_forecasts;
};

/// Bytes that are not a state which this version can read.
class StateError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What became of each record of a saved state.
struct LoadReport {
  struct Record {
    std::string path;
    std::string reason;
  };

  std::size_t loaded = 0;
  std::size_t migrated = 0;      ///< From an earlier version.
  std::vector<Record> retired;   ///< Left behind on purpose, such as those of a model that does not run.
  std::vector<Record> unusable;  ///< Of an unknown version or the wrong shape. What they held is lost.
  std::vector<Record> unplaced;  ///< Lost too, unless the site's options have changed since the save.
};

}  // namespace nowcastd
