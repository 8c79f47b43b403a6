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

  const Sun& middle() const { return moments[moments.size() / 2].sun; }
};

/// Works out the moments of ticks, and keeps them, since one horizon after another comes to the same tick.
class MomentCache {
 public:
  MomentCache(const SiteOptions& site, Duration step, TickNumber ticks);

  void cover(const Window& window, Period& period);

 private:
  struct Known {
    Window window{.count = 0};
    std::vector<Moment> moments;
  };

  Location location_;
  ClearSky clear_sky_;
  Duration step_;
  std::vector<Known> known_;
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
  MomentCache moments_;
  std::span<const Duration> horizons_;
  std::vector<Period> periods_;
  OutsideSources sources_;
};

}  // namespace nowcastd
