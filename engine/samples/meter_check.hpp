#pragma once

#include "engine/estimation/running_mean.hpp"
#include "engine/options.hpp"
#include "engine/samples/sample.hpp"
#include "engine/solar/sky_curve.hpp"

namespace nowcastd {

/// Power within this share of a limit is at the limit: meters and controllers are good to a few per cent.
inline constexpr double kNearLimit = 0.97;

/// Checks an inverter's meter against its rating and the sun: for values that it cannot give, a frozen value,
/// and signs of a wrong sign, unit or kind of reading.
class MeterCheck {
 public:
  MeterCheck(const InverterOptions& inverter, Duration interval);

  /// `sky` is in W/m² on the arrays. A reading at a setpoint also comes out as `kStuck`.
  Verdict check(Time time, double power, const Sky& sky);

  /// Empty if there is no sign of a wrong set-up.
  std::string_view advice() const;
  /// Whether that sign makes every reading worthless.
  bool is_misread() const {
    return is_counter_ || shows(negative_, kMostly) || is_kilowatts() || high_readings_ == kHighReadings;
  }

  void persist(auto& io) {
    io(last_, same_since_, repeats_, height_then_, rising_since_, rises_, peak_clear_, last_fall_,
       is_counter_, tiny_readings_, high_readings_, last_clear_, negative_, too_high_, lit_at_night_);
  }

 private:
  static constexpr double kMostly = 0.6;  // A share of the readings.
  static constexpr int kKilowattReadings = 3;
  static constexpr int kHighReadings = 3;  // In a row. Fewer are spikes.

  bool is_frozen(Time time, double power, const Sky& sky);
  void look_for_counter(Time time, double power, double clear);
  void look_for_kilowatts(double power, double clear);
  bool is_kilowatts() const { return tiny_readings_ == kKilowattReadings; }
  bool shows(const RunningMean& share, double least) const;

  double pac0_;
  double pdc0_;
  double hours_per_sample_;

  double last_ = kMissing;
  Time same_since_ = kNever;
  int repeats_ = 0;
  double height_then_ = 0;  ///< Of the sun, when the value last changed.

  Time rising_since_ = kNever;
  int rises_ = 0;
  double peak_clear_ = 0;  ///< Since then.
  Time last_fall_ = kNever;
  bool is_counter_ = false;

  int tiny_readings_ = 0;  ///< That would be right in kW, since the last one that is right in W.
  double last_clear_ = 0;
  int high_readings_ = 0;

  RunningMean negative_;  ///< Shares of the last hours' readings, by day, as is the next.
  RunningMean too_high_;
  RunningMean lit_at_night_;
};

}  // namespace nowcastd
