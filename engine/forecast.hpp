#pragma once

#include <array>
#include <functional>
#include <string_view>

#include "engine/estimation/distribution.hpp"
#include "engine/power/plant_options.hpp"
#include "engine/samples/quantity.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// From best to worst.
enum class ForecastStatus {
  kOk,
  kWarmingUp,
  kDegraded,  ///< The target's own sensor is out, and others stand in.
  kStale,     ///< No live input: drifting to climatology.
};

constexpr std::string_view name_of(ForecastStatus status) {
  return std::array{"ok", "warming_up", "degraded", "stale"}.at(static_cast<std::size_t>(status));
}

/// Names one stream of forecasts. It lives until the engine is reconfigured or reset, or its clock steps.
struct Series {
  std::string_view site;
  std::string_view forecast;
  std::string_view target;
  std::string_view model;
  Quantity quantity = Quantity::kGhi;
  Duration step{};
  std::span<const Duration> horizons;
  Values levels;        ///< The quantiles that were asked for, in percent.
  RampOptions ramp;     ///< Which parts of a `Ramp` are set.
  double capacity = 0;  ///< The AC limit, of power.
};

/// What may happen over the ticks from the next one up to a horizon.
struct Ramp {
  Distribution minimum;  ///< Of the lowest power.
  double drop_probability = 0;
  double energy = 0;  ///< Expected, in Wh.

  void persist(auto& io) { io(minimum, drop_probability, energy); }
};

/// One target's forecast from one tick, in the unit of its quantity. Valid during the call that delivers it.
struct Forecast {
  const Series& series;
  Time issue_time;
  ForecastStatus status = ForecastStatus::kOk;
  double observed = kMissing;
  double clear_sky_now = 0;
  Values clear_sky;  ///< By horizon, as are the next two.
  std::span<const Distribution> ahead;
  std::span<const Ramp> ramps;  ///< Empty unless the series asks for them.
};

using ForecastSink = std::function<void(const Forecast&)>;

}  // namespace nowcastd
