#pragma once

#include "engine/outside/outside_source.hpp"
#include "engine/power/inverter_model.hpp"
#include "engine/samples/cadence.hpp"
#include "engine/solar/clear_sky.hpp"

namespace nowcastd {

/// The sun and the clear sky at an instant.
struct Moment {
  Sun sun;
  Irradiance clear;
};

/// One tick, now or ahead, as a site's inverters see it. Power is not linear in time, so a long tick is
/// made of several moments.
struct Period {
  static constexpr std::int64_t kMostMoments = 3;

  Time centre;
  std::vector<Moment> moments;
  Weather outside{kMissing, kMissing};  ///< By the outside forecasts.

  void cover(const Window& window, const Location& location, const ClearSky& clear_sky);

  const Sun& middle() const { return moments[moments.size() / 2].sun; }
};

/// The present period, and the one at each horizon.
class Periods {
 public:
  Periods(const SiteOptions& site, const ForecastOptions& forecast);

  /// They must outlive it.
  void listen_to(OutsideSources sources) { sources_ = sources; }
  void update(const Cadence& cadence, Time now);

  const Period& now() const { return periods_[0]; }
  const Period& ahead(std::size_t horizon) const { return periods_[horizon + 1]; }

 private:
  Location location_;
  ClearSky clear_sky_;
  std::span<const Duration> horizons_;
  std::vector<Period> periods_;
  OutsideSources sources_;
};

}  // namespace nowcastd
