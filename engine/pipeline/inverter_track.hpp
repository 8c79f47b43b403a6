#pragma once

#include "engine/pipeline/light_source.hpp"
#include "engine/pipeline/weather_station.hpp"
#include "engine/power/availability.hpp"
#include "engine/power/plant_correction.hpp"

namespace nowcastd {

/// Follows one inverter through the ticks of one forecast: what physics expects of it, what its meter says,
/// and from the two, the power that is available.
class InverterTrack {
 public:
  /// `sensors` is null if the site has no irradiance sensor.
  InverterTrack(const SiteOptions& site, const InverterOptions& inverter, Duration step,
                const IrradianceStage* sensors);

  /// Whether there is anything to go by at this step.
  bool forecastable() const { return !lights_.empty() || meter_keeps_pace(); }
  bool guided() const { return !lights_.empty(); }
  std::optional<std::size_t> meter() const { return meter_; }
  bool meter_keeps_pace() const { return meter_ && site_->sensors[*meter_].interval <= step_; }

  /// Sets the view's skies and guidance, and returns the available power.
  Measurement update(const Tick& tick, const Periods& periods, bool plant_at_limit, StationView& view);

  /// What the meter says, or else the model.
  double observed() const { return observed_; }
  /// The same as it is learned from and scored: without the meter's noise about `pac0`.
  double delivered() const;
  /// Whether forecasts can be judged by that.
  bool scorable() const { return !under_maintenance(); }
  const Availability& availability() const { return availability_; }
  const InverterModel& model() const { return model_; }
  InverterStatus status() const;

  void persist(const Archive& archive);

 private:
  bool under_maintenance() const { return model_.options().maintenance; }
  Weather with_offset(Weather weather) const;
  Sky sky_of(const Period& period) const;
  DcPower dc_now(const Period& period, const Weather& weather, double temp_module);
  Prediction guidance(std::size_t horizon, const Period& period, double reference) const;
  void read_meter(const Tick& tick, const Period& period, const DcPower& dc, bool plant_at_limit,
                  double clear);

  const SiteOptions* site_;
  const IrradianceStage* sensors_;
  Duration step_;
  InverterModel model_;
  std::vector<LightSource> lights_;  ///< By array, or none.
  std::optional<std::size_t> meter_;
  std::optional<std::size_t> limit_;
  std::optional<std::size_t> thermometer_;  ///< On a module.
  WeatherStation weather_;
  RunningMean module_offset_;
  PlantCorrection correction_;
  Availability availability_;
  RunningMean mismatch_;  ///< The mean square of metered less modelled power, as an index.

  double limit_now_ = kInfinity;
  Time last_metered_ = kNever;
  DcPower dc_sum_;  ///< Since then, for a meter that sends means over several ticks.
  double dc_count_ = 0;
  bool over_rating_ = false;
  double observed_ = kMissing;
};

}  // namespace nowcastd
