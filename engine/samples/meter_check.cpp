#include "engine/samples/meter_check.hpp"

#include <utility>

namespace nowcastd {
namespace {

// Shares of the rating.
constexpr double kMostPower = 1.25;    // Of pac0 or pdc0, whichever is more: a cloud's edge on cold modules.
constexpr double kMostDraw = 0.02;     // An idle inverter and its transformer take less.
constexpr double kIdleReading = 0.01;  // Less may rightly stay the same for hours.
constexpr double kNightPower = 0.02;   // More than any offset.
constexpr double kMostInKilowatts = 0.00125;

constexpr double kWorkingSky = 100;  // W/m² on the arrays under a clear sky.

// Sines of the sun's elevation.
constexpr double kDarkSun = -0.05;

constexpr double kDuskSun =
    0.35;  // A battery takes over below it. A value that froze above it is no battery.

constexpr auto kFrozenAfter = 45min;  // A house's load can hold a plant at one value for nearly as long.
constexpr int kFrozenRepeats = 3;
constexpr double kSmoothChange =
    0.5;  // Power in kW changes by less than this share, and an offset's noise does not.

constexpr double kDarkestShare = 0.03;  // Of the clear sky, under the thickest cloud.

// Power cannot go on rising for this long while the clear sky falls to this share.
constexpr auto kCounterRise = 2h;
constexpr int kCounterRises = 6;
constexpr double kFallenSky = 0.5;
constexpr auto kBetweenResets = 3h;  // Two falls closer together are no counter's, nor is one by day.

// Hours of readings that each share is taken over, and the fewest that give advice.
constexpr double kDayMemory = 0.5;
constexpr double kNightMemory = 12;
constexpr double kLeastHours = 0.25;
constexpr double kLeastSamples = 3;
constexpr double kOften = 0.3;

RunningMean share_over(double hours, double hours_per_sample) {
  return RunningMean(std::max(hours, (kLeastSamples + 1) * hours_per_sample));
}

}  // namespace

MeterCheck::MeterCheck(const InverterOptions& inverter, Duration interval)
    : pac0_(inverter.pac0),
      pdc0_(inverter.pdc0()),
      hours_per_sample_(to_seconds(interval) / to_seconds(1h)),
      negative_(share_over(kDayMemory, hours_per_sample_)),

      too_high_(negative_),
      lit_at_night_(share_over(kNightMemory, hours_per_sample_)) {}

Verdict MeterCheck::check(Time time, double power, const Sky& sky) {
  const bool too_high = power > kMostPower * std::max(pac0_, pdc0_);
  const bool negative = power < -kMostDraw * pac0_;
  high_readings_ = too_high ? std::min(high_readings_ + 1, kHighReadings) : 0;
  look_for_counter(time, power, sky.clear);
  look_for_kilowatts(power, sky.clear);
  if (sky.clear > kWorkingSky) {
    negative_.add(negative ? 1 : 0, hours_per_sample_);
    too_high_.add(too_high ? 1 : 0, hours_per_sample_);
  }
  const bool frozen = is_frozen(time, power, sky);
  if (sky.height < kDarkSun && !(frozen && height_then_ > kDuskSun))
    lit_at_night_.add(power > kNightPower * pac0_ ? 1 : 0, hours_per_sample_);
  last_ = power;

  const bool looks_right = !is_counter_ && power > kNightPower * pac0_;  // As soon as it has been mended.
  if (too_high || negative || (is_misread() && !looks_right)) return Verdict::kOutOfRange;
  return frozen ? Verdict::kStuck : Verdict::kAccepted;
}

bool MeterCheck::is_frozen(Time time, double power, const Sky& sky) {
  const bool may_clip = power >= kNearLimit * pac0_ && kMostPower * sky.clear / 1000 * pdc0_ >= power;
  if (power != last_ || time < same_since_) height_then_ = sky.height;
  if (power != last_ || time < same_since_ || power < kIdleReading * pac0_ || may_clip) {
    same_since_ = time;
    repeats_ = 0;
    return false;
  }
  repeats_ = std::min(repeats_ + 1, kFrozenRepeats);
  return repeats_ == kFrozenRepeats && time - same_since_ >= kFrozenAfter;
}

void MeterCheck::look_for_counter(Time time, double power, double clear) {
  if (!(power >= last_) || time < rising_since_) {
    if (time - std::exchange(last_fall_, time) < kBetweenResets || clear > kWorkingSky) is_counter_ = false;
    rising_since_ = time;
    rises_ = 0;
    peak_clear_ = 0;
  }
  if (!(power > last_)) return;
  if (rises_ == 0) rising_since_ = time;
  rises_ = std::min(rises_ + 1, kCounterRises);
  peak_clear_ = std::max(peak_clear_, clear);
  const bool impossible = clear < kFallenSky * peak_clear_ || power > kMostPower * std::max(pac0_, pdc0_);
  const bool from_zero = last_ < kIdleReading * power;  // A morning, or the end of an outage.
  if (rises_ == kCounterRises && time - rising_since_ >= kCounterRise && impossible && !from_zero)
    is_counter_ = true;
}

void MeterCheck::look_for_kilowatts(double power, double clear) {
  const double before = last_ * clear / std::exchange(last_clear_, clear);  // Under the present clear sky.
  const auto goes_on = [&](double value) { return std::abs(value - before) < kSmoothChange * value; };
  if (power > kMostInKilowatts * pac0_) tiny_readings_ = 0;
  if (power <= 0 || power > kMostInKilowatts * pac0_ || clear < kWorkingSky || power == last_) return;
  if (goes_on(1000 * power) && before > kNightPower * pac0_) tiny_readings_ = kKilowattReadings;
  const bool plausible = 1000 * power > kDarkestShare * clear / 1000 * pdc0_;
  if (plausible && goes_on(power)) tiny_readings_ = std::min(tiny_readings_ + 1, kKilowattReadings);
}

bool MeterCheck::shows(const RunningMean& share, double least) const {
  return share.count() >= std::max(kLeastHours, kLeastSamples * hours_per_sample_) && share.value() > least;
}

std::string_view MeterCheck::advice() const {
  if (is_counter_)
    return R"(readings only rise, as an energy counter's do: set the sensor's "counter" to true, and its "unit" to Wh or kWh)";
  if (shows(negative_, kMostly))
    return R"(readings are negative in daylight: if production has that sign, set the sensor's "gain" to -1)";
  if (is_kilowatts())
    return R"(readings are about a thousandth of the rating: if they are kW, set the sensor's "unit" to "kW"; else look for snow)";
  if (shows(too_high_, kOften))
    return R"(readings are more than the inverter can give: check the sensor's "unit" and "counter", and the inverter's "pac0")";
  if (shows(lit_at_night_, kOften))
    return R"(it shows power at night: if it includes a battery or a load, give the inverter a "meter" of the PV power alone; else check the clock)";
  return {};
}

}  // namespace nowcastd
