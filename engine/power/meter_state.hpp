#pragma once

#include "engine/power/availability.hpp"
#include "engine/power/hold_detector.hpp"
#include "engine/power/inverter_physics.hpp"
#include "engine/power/setpoint.hpp"

namespace nowcastd {

/// What an inverter's meter and its setpoint say: whether it delivers all that it could, and if so, how that
/// compares with its physics.
class MeterState {
 public:
  MeterState(const SiteOptions& site, const InverterOptions& inverter, Duration step);

  std::optional<std::size_t> sensor() const { return meter_; }
  /// Whether there is a meter, and it reports in every tick.
  /// The time that one of its readings stands for.
  Duration span() const { return std::max(step_, site_->sensors[*meter_].interval); }
  bool keeps_pace() const { return meter_ && site_->sensors[*meter_].interval <= step_; }
  /// The tick's mean in W. Many inverters fall silent with the light, so under a low sun that counts as 0.
  double power(const Tick& tick, double sun_height) const;

  /// What the tick would bring by the inverter's physics.
  struct Expectation {
    DcPower dc;
    Sky sky;
    Sun sun;
  };

  /// Judges a new reading, and teaches `physics` with one that nothing has held back. Returns whether its
  /// level has stepped.
  bool update(const Tick& tick, const Expectation& expectation, bool plant_at_limit,
              InverterPhysics& physics);
  /// Forgets what the last readings said, at night.
  void rest();
  /// Takes back what the last readings taught `physics`, since they were misread.
  void distrust(InverterPhysics& physics);

  /// Returns metered less modelled power, as an index, after adding it to the running mismatch.
  double compare(double surplus);
  /// The standard deviation of that: how well the model stands in for the meter.
  double model_sd() const { return std::sqrt(mismatch_.value()); }

  const Availability& availability() const { return availability_; }
  bool shows_available_power() const { return availability_.shows_available_power() && !hold_.frozen(); }
  /// Whether it is held back by something that no sensor reports, or frozen.
  bool is_unexplained() const { return hold_.held() || hold_.frozen(); }
  bool over_rating() const { return over_rating_; }
  bool ignores_limit() const { return ignored_readings_ >= kIgnoredReadings; }

  void persist(const Archive& archive, InverterPhysics& physics);

 private:
  static constexpr int kIgnoredReadings = 30;  // More than an inverter takes to ramp down.

  /// The level and the gain before a run of steps, so that it can be taken back.
  struct Undo {
    double level = 1;
    double gain = 1;
    Time last_step = kNever;

    void persist(auto& io) { io(level, gain, last_step); }
  };

  bool is_at_limit(const Reading& reading);
  bool learn(const Reading& reading, const DcPower& dc, const Expectation& expectation, bool at_limit,
             InverterPhysics& physics);
  /// Each takes a reading that nothing reported holds back, and returns whether the level has stepped.
  bool outgrows_level(double metered, const Expectation& expectation, InverterPhysics& physics);
  bool follow_level(double metered, const DcPower& dc, const Expectation& expectation,
                    InverterPhysics& physics);

  const SiteOptions* site_;
  const InverterOptions* inverter_;
  Duration step_;
  std::optional<std::size_t> meter_;
  std::optional<Setpoint> setpoint_;
  Availability availability_;
  HoldDetector hold_;
  RunningMean mismatch_;  ///< A mean square.
  Time last_metered_ = kNever;
  DcPower dc_sum_;  ///< Since then, for a meter that sends means over several ticks.
  double dc_count_ = 0;
  LevelTracker::Block block_;  ///< Sums, until it is long enough.
  bool over_rating_ = false;
  int ignored_readings_ = 0;
  int outgrown_readings_ = 0;
  Undo undo_;
};

}  // namespace nowcastd
