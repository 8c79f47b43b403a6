#include "engine/samples/plausibility.hpp"

namespace nowcastd {

bool StuckCheck::is_stuck(Time time, double value, const Sky& sky, Quantity quantity) {
  const bool rightly_dark = value < 5 && (sky.height < 0.15 || quantity == Quantity::kDni);
  if (value != value_ || rightly_dark || time < since_) {
    value_ = value;
    since_ = time;
    repeats_ = 0;
    clear_then_ = sky.clear;
    return stuck_ = false;
  }
  repeats_ = std::min(repeats_ + 1, 1000);
  const bool sky_moved =
      std::abs(sky.clear - clear_then_) > 5 + 0.01 * clear_then_ && (value < 5 || value > 30);
  return stuck_ = stuck_ || (repeats_ >= 3 && time - since_ >= (sky_moved ? 10min : 45min));
}

void SetUpCheck::add(double value, const Sky& sky, bool possible) {
  if (sky.height < -0.05) lit_at_night_.add(value > 30 ? 1 : 0, hours_per_sample_);
  if (sky.height < 0.2) return;
  too_high_.add(!possible && value > 0 ? 1 : 0, hours_per_sample_);
  tiny_.add(value > 0.01 && value < 1.7 ? 1 : 0, hours_per_sample_);
}

std::string_view SetUpCheck::advice() const {
  const auto shows = [&](const RunningMean& share, double least) {
    return share.count() >= std::max(0.25, 3 * hours_per_sample_) && share.value() > least;
  };
  if (shows(lit_at_night_, 0.9) && shows(too_high_, 0.5))
    return "readings are implausible by day and by night: check the sensor and its wiring";
  if (shows(lit_at_night_, 0.04))
    return "there is daylight in the data at the computed night: check the time zone, the clock, and the "
           "signs of longitude and latitude";
  if (shows(too_high_, 0.15))
    return R"(readings are too high for W/m²: if they are lux or kJ/m², set the sensor's "unit"; else check the position and clock)";
  if (shows(tiny_, 0.95))
    return R"(readings stay under 2 in daylight: if they are kW/m², set the sensor's "unit"; else look for snow or a cover)";
  return {};
}

}  // namespace nowcastd
