#pragma once

#include "engine/field/field_link.hpp"
#include "engine/power/meter_state.hpp"

namespace nowcastd {

/// Follows one inverter through the ticks of one forecast. From its light, its physics and its meter's state,
/// it tells the power that is available.
class InverterTrack {
 public:
  /// `sensors` is null if the site has no irradiance sensor, and `field` if it has no cloud field.
  InverterTrack(const SiteOptions& site, const InverterOptions& inverter, Duration step, const Stage* sensors,
                SiteField* field);

  /// Whether there is anything to go by at this step.
  bool forecastable() const {
    return guided() || meter_keeps_pace() || (link_.linked() && known(link_.gain()));
  }
  bool guided() const { return light_.has_sensors(); }
  std::optional<std::size_t> meter() const { return meter_.sensor(); }
  bool meter_keeps_pace() const { return meter_.keeps_pace(); }

  /// Sets the view's skies, and shows the field what the meter says.
  void observe(const Tick& tick, const Periods& periods, bool plant_at_limit, StationView& view);
  /// Once the field and the sensors' forecasts are up to date: sets the view's guidance, and returns the
  /// available power.
  Measurement measure(const Periods& periods, StationView& view);
  /// Once that is in the view's history: sets what the view holds of the field.
  void read_field(const Layout& layout, StationView& view) const;

  /// What holds the inverter back in this tick.
  ProbeReading::Limit limit() const { return limit_; }

  /// What the meter says, or else the model.
  double observed() const { return observed_; }
  /// The same as it is learned from and scored: without the meter's noise about `pac0`.
  double delivered() const;
  /// Whether the available power is known from its meter, or from its model as it should be.
  bool is_sure() const { return known(observed_) && (measurement_.own || under_maintenance()); }
  /// Whether forecasts can be judged by that, curtailment aside.
  bool scorable() const;

  const Availability& availability() const { return meter_.availability(); }
  const InverterModel& model() const { return physics_.model(); }
  InverterStatus status() const;
  Sky clear_sky(const Period& period) const { return physics_.clear_sky(period); }
  /// Forgets what its meter last said, which has turned out to be misread.
  void distrust_meter() { meter_.distrust(physics_); }

  void persist(const Archive& archive);

 private:
  bool under_maintenance() const { return model().options().maintenance; }
  void estimate_from_field(const Sun& sun, const Sky& sky);

  const SiteOptions* site_;
  InverterLight light_;
  InverterPhysics physics_;
  MeterState meter_;
  FieldLink link_;
  double observed_ = kMissing;

  // Of the present tick.
  DcPower dc_;
  Measurement measurement_;
  bool metered_ = false;  ///< The measurement is the meter's.
  bool slept_ = false;    ///< Its meter was silent under a low sun.
  double surplus_ = 0;
  ProbeReading::Limit limit_ = ProbeReading::Limit::kNone;
};

}  // namespace nowcastd
