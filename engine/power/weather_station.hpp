#pragma once

#include "engine/ensemble/stage.hpp"
#include "engine/estimation/diurnal_cycle.hpp"
#include "engine/power/inverter_model.hpp"
#include "engine/samples/tick_assembler.hpp"

namespace nowcastd {

/// The air temperature and wind speed at one place, now and ahead, from the nearest sensors of each.
class WeatherStation {
 public:
  /// `models` is the stage whose models may forecast the weather, or null.
  WeatherStation(const SiteOptions& site, const Location& place, Duration step, const Stage* models);

  /// `outside` is what outside forecasts say of that tick. It stands in for sensors that are not there.
  void update(const Tick& tick, const Weather& outside);

  Weather at(Time time) const;
  /// By an outside forecast, or by `cstf` where that runs, or else by the diurnal cycle.
  Weather ahead(std::size_t horizon, Time time, const Weather& outside) const;
  Weather usual(Time time) const;

  void persist(const Archive& archive, const SiteOptions& site);

 private:
  struct Variable {
    std::optional<std::size_t> sensor;
    std::optional<std::size_t> instrument;  ///< The same, in the models' layout.
    DiurnalCycle cycle;
    double outside_error = 0;  ///< Measured less forecast, at the last tick.
  };

  const Stage* models_;
  Duration step_;
  Variable temp_air_;
  Variable wind_speed_;
};

}  // namespace nowcastd
