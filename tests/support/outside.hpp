#pragma once

#include "tests/support/scenario.hpp"

namespace nowcastd {

/// A roof with a pyranometer, a meter and an hourly weather model, under simulated fronts that last for
/// hours.
struct FrontalSite {
  static constexpr Duration kStep = 15min;
  static constexpr CloudField::Options kFronts{.size = 200'000, .lifetime = 40'000};

  static Time start() { return at("2026-05-01T07:00:00Z"); }  ///< Local midnight.

  static SiteOptions options() {
    SiteOptions site = row_of_sensors(1, kStep, {kStep, 6h, 24h});
    site.sensors.push_back({"meter", Quantity::kPac, kStep, Label::kInstant, site.location});
    site.inverters = {{.id = "inv",
                       .pac0 = 5000,
                       .meter = "meter",
                       .arrays = {{.pdc0 = 5500, .surface = {25, 180}}},
                       .location = site.location}};
    site.outside_forecasts = {{.id = "model", .label = Label::kInstant}};
    return site;
  }

  /// The next two days of `sky`, as a model would have them that is perfect but for a `gain`.
  static OutsideRun run_of(const SimulatedSite& sky, Time received, double gain = 0.8) {
    OutsideRun run{.received = received};
    for (Time time = received + 1h; time <= received + 54h; time += 1h)
      run.values.push_back({time, gain * sky.reading(0, time)});
    return run;
  }

  /// Plays whole days, each after a run of the weather model for the `forecast` sky, if there is one.
  static void play(Scenario& scenario, int first_day, int days, const SimulatedSite* forecast) {
    for (int day = first_day; day < first_day + days; ++day) {
      const Time midnight = start() + day * 24h;
      if (forecast != nullptr) scenario.engine.add_outside(run_of(*forecast, midnight));
      scenario.simulate(midnight, 24h);
    }
  }
};

}  // namespace nowcastd
