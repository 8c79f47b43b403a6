#include "engine/power/meter_state.hpp"

#include <utility>

namespace nowcastd {
namespace {

constexpr double kMismatchMemory = 1'000;  // Ticks.
constexpr double kPriorMismatch = 0.05;    // Of the clear-sky power: a data sheet's usual error.
constexpr double kLargestMismatch = 25;  // Times the usual square. More is a fault that has yet to be found.
constexpr double kLongestSpan = 1.5;     // Of a slow meter's interval. Beyond it, a reading was lost.
// Shares of pac0.
constexpr double kRatingTestedAbove = 0.5;  // Less says nothing about the rating.
constexpr double kOverRating = 1.1;         // Inverters may run this far over their nameplate.
constexpr double kLeastToLearn = 0.02;      // Below it, the inverter's own consumption dominates.
constexpr double kFarAboveLimit = 0.2;

constexpr Duration kLongestSleep = 24h;  // A meter that has been silent for longer is out.
constexpr Duration kMisreadWithin = 3h;  // A wrong unit, or a counter, has shown by then.

// The level is judged by blocks in useful light, which are long enough for a cloud to cross a roof.
constexpr double kLevelBlockHours = 0.0166;
constexpr double kLevelSun = 0.2;     // The sine of the sun's elevation.
constexpr double kLevelPower = 0.08;  // Expected, as a share of pdc0.
// An index this high is about to be capped, so the level rises at once. With the sun low, a clock's or an
// azimuth's small error gives such an index too, so there it rises only as far as the light and the data
// sheet allow.
constexpr double kOutgrownIndex = 1.7;
constexpr double kOutgrownSun = 0.35;
constexpr double kLeastRise = 1.2;    // A gain that is nearer to the data sheet is not the cause.
constexpr int kOutgrownReadings = 3;  // To go beyond the healthy plant, which a stray reading must not.
// A plant that falls to no less than this share of its data sheet is sound. Its sensor was cleaned.
constexpr double kSoundPerformance = 0.95;

/// A correction holds only for the data sheet that it corrects.
std::string data_sheet(const InverterOptions& inverter) {
  std::vector<std::string> figures{std::to_string(inverter.efficiency),
                                   inverter.tascikaraoglu ? "other" : ""};
  for (const ArrayOptions& array : inverter.arrays) {
    for (const double figure : {array.pdc0, array.losses, array.surface.tilt, array.surface.azimuth})
      figures.push_back(std::to_string(figure));
    figures.emplace_back(array.surface.tracker ? "tracker" : "");
  }
  return fingerprint(figures);
}

/// The rest of the data sheet, which the first release did not name its records by.
std::string data_sheet_details(const InverterOptions& inverter) {
  std::vector<std::string> figures;
  for (const ArrayOptions& array : inverter.arrays) {
    const Tracker tracker = array.surface.tracker.value_or(Tracker{});
    for (const double figure : {array.gamma_pdc, array.albedo, tracker.axis_azimuth, tracker.axis_tilt,
                                tracker.max_angle, tracker.gcr, tracker.backtrack ? 1.0 : 0.0})
      figures.push_back(std::to_string(figure));
  }
  return fingerprint(figures);
}

}  // namespace

MeterState::MeterState(const SiteOptions& site, const InverterOptions& inverter, Duration step)
    : site_(&site),
      inverter_(&inverter),
      step_(step),
      meter_(site.find_sensor(inverter.meter)),
      availability_(inverter.pac0),
      hold_(site.export_limit == 0),
      mismatch_(kMismatchMemory, square(kPriorMismatch), 1) {
  if (const std::optional<std::size_t> limit = site.find_sensor(inverter.limit))
    setpoint_.emplace(site, *limit);
}

double MeterState::power(const Tick& tick, double sun_height) const {
  const bool asleep =
      sun_height < kLowestScoredSun && end_of(tick.number, step_) - last_metered_ < kLongestSleep;
  return known_or(tick.mean(meter_, Quantity::kPac), asleep ? 0 : kMissing);
}

bool MeterState::is_at_limit(const Reading& reading) {
  if (!setpoint_) return false;
  const double limit = setpoint_->limit();
  const double pac0 = inverter_->pac0;
  if (reading.lowest() > limit + kFarAboveLimit * pac0) {
    ignored_readings_ = std::min(ignored_readings_ + 1, kIgnoredReadings);
  } else if (!ignores_limit() || limit > kFarAboveLimit * pac0) {
    ignored_readings_ = 0;
  }
  return setpoint_->throttled() ||
         (!ignores_limit() && is_at_cap(reading.lowest(), reading.highest(), limit, pac0));
}

bool MeterState::update(const Tick& tick, const Expectation& expectation, bool plant_at_limit,
                        InverterPhysics& physics) {
  if (!meter_) return false;
  if (setpoint_) setpoint_->update(tick);
  const SensorOptions& sensor = site_->sensors[*meter_];
  const Reading& reading = tick.readings[*meter_];
  const bool spans_ticks = !keeps_pace() && sensor.label != Label::kInstant;
  if (!spans_ticks || dc_count_ * step_ > kLongestSpan * sensor.interval) dc_count_ = 0;
  if (dc_count_ == 0) dc_sum_ = {};
  dc_sum_.add(expectation.dc, 1);
  dc_count_ += 1;
  if (reading.newest_time() <= last_metered_) return false;
  last_metered_ = reading.newest_time();

  DcPower dc;
  dc.add(dc_sum_, 1 / std::exchange(dc_count_, 0));
  const double pac0 = inverter_->pac0;
  const double metered = reading.mean(Quantity::kPac);
  const double expected = physics.expected(dc, expectation.sun);
  const bool at_limit = is_at_limit(reading) || plant_at_limit;
  availability_.judge({metered, expected, expectation.sky.clear, at_limit}, last_metered_);
  if (inverter_->maintenance) return false;
  if (metered > kRatingTestedAbove * pac0) over_rating_ = metered > kOverRating * pac0;

  if (last_metered_ - undo_.last_step > kMisreadWithin)
    undo_ = {physics.level().level(), physics.correction().gain()};
  const bool stepped = learn(reading, dc, expectation, at_limit, physics);
  if (stepped) undo_.last_step = last_metered_;
  return stepped;
}

bool MeterState::learn(const Reading& reading, const DcPower& dc, const Expectation& expectation,
                       bool at_limit, InverterPhysics& physics) {
  const double pac0 = inverter_->pac0;
  const double metered = reading.mean(Quantity::kPac);
  const double expected = physics.expected(dc, expectation.sun);
  LevelTracker& level = physics.level();
  if (!availability_.shows_available_power()) {
    hold_.rest();
    level.rest();
    return at_limit && level.undo_fall(last_metered_);
  }
  if (outgrows_level(metered, expectation, physics)) return true;
  if (reading.highest() >= kNearLimit * pac0) {
    hold_.rest();
    return false;
  }
  const bool stepped = follow_level(metered, dc, expectation, physics);
  if (hold_.held()) availability_.hold_back();
  if (!stepped && shows_available_power() && level.is_steady() && expected > kLeastToLearn * pac0) {
    physics.correction().learn(dc, physics.model().dc_behind(std::max(metered, 0.0)) / level.level(),
                               expectation.sun, span());
  }
  return stepped;
}

bool MeterState::outgrows_level(double metered, const Expectation& expectation, InverterPhysics& physics) {
  const Sky& sky = expectation.sky;
  const bool outgrown =
      metered > kOutgrownIndex * sky.reference + kLeastToLearn * inverter_->pac0 && sky.reference > 0;
  outgrown_readings_ = outgrown ? outgrown_readings_ + 1 : 0;
  if (!outgrown) return false;
  LevelTracker& level = physics.level();
  const double shown =
      physics.model().dc_behind(metered) / physics.healthy_dc(expectation.dc, expectation.sun);
  if (level.level() < 1) {
    level.step_to(shown < 1 / kOutgrownIndex ? std::max(shown, level.level()) : 1, last_metered_);
    return true;
  }
  if (outgrown_readings_ < kOutgrownReadings) return false;
  const double most = sky.height < kOutgrownSun
                          ? std::min(known_or(shown, 0), kSoundPerformance / physics.correction().gain())
                          : kInfinity;
  if (most < kLeastRise) return false;
  physics.correction().rescale(std::min(metered / sky.reference, most));
  return true;
}

bool MeterState::follow_level(double metered, const DcPower& dc, const Expectation& expectation,
                              InverterPhysics& physics) {
  const double pdc0 = inverter_->pdc0();
  const double healthy = physics.healthy_dc(dc, expectation.sun) / pdc0;
  if (!(healthy > kLevelPower) || expectation.sky.height < kLevelSun) {
    if (!(metered < kNearLimit * physics.expected(dc, expectation.sun))) hold_.rest();
    physics.level().rest();
    block_ = {};
    return false;
  }
  LevelTracker& level = physics.level();
  const double hours = to_seconds(span()) / to_seconds(1h);
  const double clear = physics.model().dc_behind(expectation.sky.reference) * expectation.sky.headroom;
  block_.metered += hours * std::max(metered, 0.0);
  block_.expected += hours * healthy;
  block_.clear += hours * clear / level.settled() / pdc0;
  block_.hours += hours;
  if (block_.hours < kLevelBlockHours) return false;

  const LevelTracker::Block sums = std::exchange(block_, {});
  const double ac = sums.metered / sums.hours;
  const LevelTracker::Block block{physics.model().dc_behind(ac) / pdc0, sums.expected / sums.hours,
                                  sums.clear / sums.hours, sums.hours};
  const double unheld = level.before_fall(last_metered_) * block.expected;
  hold_.add({ac, physics.model().ac(unheld * pdc0), level.deviation(level.level() * block.metered / unheld)},
            last_metered_);
  if (is_unexplained()) {
    level.rest();
    return hold_.held() && level.undo_fall(last_metered_);
  }
  if (!level.add(block, last_metered_, physics.correction().is_mature())) return false;
  if (level.level() > 1 || level.level() * physics.correction().gain() > kSoundPerformance)
    physics.correction().rescale(level.adopt());
  return true;
}

void MeterState::rest() {
  availability_.rest();
  hold_.rest();
}

void MeterState::distrust(InverterPhysics& physics) {
  rest();
  PlantCorrection& correction = physics.correction();
  if (last_metered_ - std::exchange(undo_.last_step, kNever) <= kMisreadWithin) {
    physics.level().step_to(undo_.level, last_metered_);
    correction.rescale(undo_.gain / correction.gain());
  }
  // All that a young correction knows came from these readings.
  if (!correction.is_mature() && correction.gain() != 1) correction = PlantCorrection(inverter_->pdc0());
}

double MeterState::compare(double surplus) {
  if (surplus != 0) mismatch_.add(std::min({square(surplus), kLargestMismatch * mismatch_.value(), 1.0}));
  return surplus;
}

void MeterState::persist(const Archive& archive, InverterPhysics& physics) {
  if (setpoint_) {
    const Archive own = archive.of(site_->sensors[setpoint_->sensor()].id);
    own.keep("limit", *setpoint_);
    own.keep("ignored", ignored_readings_);
  }
  if (!meter_) return;
  const Archive own = archive.of(site_->sensors[*meter_].id);
  own.recent().keep("meter", availability_, last_metered_, dc_sum_, dc_count_);
  own.keep("zeros", availability_.zeros_confirmed());
  own.recent().keep("hold", hold_, block_, outgrown_readings_, undo_);

  const Archive sheet = own.at(data_sheet(*inverter_));
  const std::string details = data_sheet_details(*inverter_);
  std::string_view saved = details;
  sheet.keep("details", [&](Fields& io) { io.text(saved); });
  const Archive learned = sheet.only_if(saved == details);
  learned.keep("correction", physics.correction(), mismatch_, over_rating_);
  learned.keep("level", physics.level());
}

}  // namespace nowcastd
