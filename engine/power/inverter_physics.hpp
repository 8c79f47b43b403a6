#pragma once

#include "engine/power/inverter_light.hpp"
#include "engine/power/level_tracker.hpp"
#include "engine/power/orientation_fit.hpp"
#include "engine/power/plant_correction.hpp"
#include "engine/power/weather_station.hpp"

namespace nowcastd {

/// Below this sine of its elevation, about 3.5°, the sun gives too little power to compare with a model.
inline constexpr double kLowestModelledSun = 0.06;

/// The power that an inverter should give: its data sheet, the weather, and the correction and level learned
/// from its meter. Light goes in, and W come out.
class InverterPhysics {
 public:
  /// `sensors` may be null.
  InverterPhysics(const SiteOptions& site, const InverterOptions& inverter, Duration step,
                  const Stage* sensors);

  /// Takes the tick's weather, and returns the uncorrected DC power. Missing unless the light is measured.
  DcPower update(const Tick& tick, const Period& period, const InverterLight& light);

  /// The AC power from that DC power, corrected. Missing if that is.
  double expected(const DcPower& dc, const Sun& sun) const;
  /// That DC power, corrected as for a plant with nothing amiss.
  double healthy_dc(const DcPower& dc, const Sun& sun) const { return correction_.at(sun).apply(dc); }

  /// The AC power under a clear sky. An index must mean the same when its forecast is issued and when its
  /// truth arrives, so this takes only what changes slowly.
  Sky clear_sky(const Period& period) const;

  /// The irradiance forecast put through the power chain, as a share of `reference`. Its covariates are how
  /// far P10 and P90 lie from the mean.
  Prediction forecast(const InverterLight& light, std::size_t horizon, const Period& period,
                      double reference) const;

  /// For an inverter whose arrays are unknown. Takes an AC power that nothing held back.
  void learn_orientation(const Period& period, const InverterLight& light, double metered, Duration length);
  /// Call at night. What has been learned then takes effect.
  void settle();
  /// Empty unless the arrays are unknown, and have been fitted.
  std::optional<ArrayOptions> fitted_array() const;

  const InverterModel& model() const { return model_; }
  PlantCorrection& correction() { return correction_; }
  const PlantCorrection& correction() const { return correction_; }

  LevelTracker& level() { return level_; }
  const LevelTracker& level() const { return level_; }

  /// The correction and the level are left to the owner, since they belong with the meter that taught them.
  void persist(const Archive& archive, const SiteOptions& site);

 private:
  Weather with_offset(Weather weather) const;

  Duration step_;
  InverterModel model_;
  std::optional<std::size_t> thermometer_;  ///< On a module.
  WeatherStation weather_;
  RunningMean module_offset_;
  PlantCorrection correction_;
  LevelTracker level_;
  std::optional<OrientationFit> orientation_;
  Surface facing_;  ///< What `model_` has been turned to.
  double fitted_rating_ = kMissing;
};

}  // namespace nowcastd
