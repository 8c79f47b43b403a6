#include "engine/outside/outside_source.hpp"

#include "engine/state/archive.hpp"

namespace nowcastd {
namespace {

constexpr std::int64_t kSkyInstants = 12;  // Per interval.

// A run is judged as a whole if it holds this many hours of a clear sky's peak.
constexpr double kHoursToJudge = 2;
// Of a clear sky. Haze and altitude explain less, and the darkest day gives more.
constexpr double kBrightestRun = 1.7;
constexpr double kDarkestRun = 0.005;
// A shift of an hour puts about 5 % of a day's energy above this multiple of the clear sky, plus a little.
constexpr double kBrightestValue = 1.35;
constexpr double kTwilightShare = 0.01;  // Of the clear sky's peak.
constexpr double kMostInTheDark = 0.02;
constexpr double kMostOfPeak = 2.5;  // For a single value.

}  // namespace

OutsideSource::OutsideSource(const OutsideOptions& options, std::optional<SkyCurve> sky)
    : options_(&options), sky_(std::move(sky)), series_(options.interval) {}

OutsideVerdict OutsideSource::add(const OutsideRun& run) {
  const Duration width = options_->label == Label::kInstant ? 0ms : options_->interval;
  std::vector<Placed> values;
  for (const OutsideRun::Value& given : run.values) {
    const bool is_wanted = given.time > run.received - OutsideSeries::kKeptBehind &&
                           given.time <= run.received + OutsideSeries::kKeptAhead;
    if (!known(given.value) || !is_wanted) continue;
    const Time centre = given.time - width / 2;
    values.push_back({centre, sky_ ? sky_->over({centre, width, kSkyInstants}) : Sky{}, &given});
  }
  const auto lies_ahead = [&](const Placed& one) { return one.given->time >= run.received; };
  OutsideVerdict verdict = check(values);
  if (std::ranges::none_of(values, lies_ahead)) verdict = OutsideVerdict::kExpired;
  if (std::ranges::none_of(run.values, known, &OutsideRun::Value::value)) verdict = OutsideVerdict::kNoValues;
  count(verdict);
  if (verdict != OutsideVerdict::kAccepted) return verdict;

  last_received_ = run.received;
  series_.forget_before(run.received - 2 * OutsideSeries::kKeptBehind);
  for (const auto& [centre, sky, given] : values) {
    const double spread = std::clamp(known_or(given->p90 - given->p10, 0), 0.0, sky.ceiling);
    series_.put(centre, sky.reference,
                {run.received, static_cast<float>(given->value), static_cast<float>(spread)});
  }
  return verdict;
}

OutsideVerdict OutsideSource::check(std::span<const Placed> values) const {
  const QuantityInfo& possible = info(options_->quantity);
  double peak = 0;
  double energy = 0;
  double clear_energy = 0;
  for (const auto& [centre, sky, given] : values) {
    if (given->value < possible.lowest || given->value > possible.highest) return OutsideVerdict::kWrongUnit;
    peak = std::max(peak, sky.clear);
    energy += given->value;
    clear_energy += sky.clear;
  }
  if (!(clear_energy * to_seconds(options_->interval) > kHoursToJudge * to_seconds(1h) * peak))
    return OutsideVerdict::kAccepted;

  double in_the_dark = 0;
  bool is_too_high = energy > kBrightestRun * clear_energy;
  for (const auto& [centre, sky, given] : values) {
    in_the_dark += std::max(given->value - kBrightestValue * sky.clear - kTwilightShare * peak, 0.0);
    is_too_high = is_too_high || given->value > kMostOfPeak * std::max(peak, sky.ceiling);
  }
  if (is_too_high || (energy > 0 && energy < kDarkestRun * clear_energy)) return OutsideVerdict::kWrongUnit;
  return in_the_dark > kMostInTheDark * std::abs(energy) ? OutsideVerdict::kShifted
                                                         : OutsideVerdict::kAccepted;
}

void OutsideSource::count(OutsideVerdict verdict) {
  last_verdict_ = verdict;
  ++counts_.at(static_cast<std::size_t>(verdict));
}

OutsideStatus OutsideSource::status(Time now) const {
  OutsideStatus status{
      .id = options_->id, .last_received = last_received_, .reaches = series_.reach(), .counts = counts_};
  if (last_verdict_ != OutsideVerdict::kAccepted) {
    status.state = OutsideState::kFailing;
    status.reason = explain(last_verdict_);
  } else if (last_received_ == kNever) {
    status.state = OutsideState::kWaiting;
    status.reason = "no forecast has arrived yet";
  } else if (now - last_received_ > OutsideOptions::kStaleAfter || series_.reach() < now) {
    status.state = OutsideState::kStale;
    status.reason = "new forecasts have stopped arriving";
  }
  return status;
}

void OutsideSource::persist(const Archive& archive) {
  archive.keep("counts", counts_);
  archive.at(options_->interval / 1s).keep("values", series_, last_received_, last_verdict_);
}

}  // namespace nowcastd
