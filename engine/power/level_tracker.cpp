#include "engine/power/level_tracker.hpp"

#include <algorithm>

namespace nowcastd {
namespace {

// σ, as a logarithm.
constexpr double kPriorSigma = 0.15;
constexpr double kPriorSigmaHours = 0.5;
constexpr double kSigmaMemoryHours = 60;  // Of useful light: a week or two.
constexpr double kLeastSigma = 0.025;     // So that no step under about 8 % is found.
constexpr double kLargestLearned = 3;     // In σ. A step does not teach that steps are usual.
constexpr double kSteadyLight = 0.08;     // The change of its logarithm from one block to the next.

// The CUSUM, in σ.
constexpr double kAllowance = 3;
constexpr double kThreshold = 10;
constexpr double kIndependentHours =
    0.25;  // The model's errors last this long, so shorter blocks count for less;
constexpr double kBeyondModelError = 7;  // but not for what they show beyond this.
constexpr double kMostPerBlock = 3;      // So that a step takes four blocks.
constexpr double kDoubtful = 2.9;
constexpr double kRunMemory = 3;  // Blocks that a new level is the mean of, or else this many hours:
constexpr double kRunHours = 0.5;

constexpr double kLowestLevel = 0.02;   // Less is a trip.
constexpr double kHealthyLevel = 0.93;  // More is no shortfall. Within 1.5 σ of 1 is none either.
constexpr double kHealthySigmas = 1.5;

// In hours at full power.
constexpr double kFirstLevelEnergy = 0.1;  // What the blocks that found a level count for.
constexpr double kLevelMemory = 2;
constexpr double kSteadyEnergy = 20;

constexpr double kFarOffLevel = 0.2;  // A logarithm.
constexpr Duration kUndoWithin = 1h;  // A late setpoint, or a plateau, has shown by then.

}  // namespace

RunningMean LevelTracker::initial_noise() {
  return RunningMean(kSigmaMemoryHours, square(kPriorSigma), kPriorSigmaHours);
}

double LevelTracker::sigma() const {
  return std::max(std::sqrt(noise_[steady_ ? 1 : 0].value()), kLeastSigma);
}

double LevelTracker::deviation(double ratio) const {
  return std::log(std::max(ratio, kLowestLevel) / level_) / sigma();
}

bool LevelTracker::add(const Block& block, Time now, bool may_fall) {
  steady_ = std::abs(std::log(block.expected / (last_expected_ + 1e-9))) < kSteadyLight;
  last_expected_ = block.expected;
  const double ratio = std::max(block.metered / block.expected, kLowestLevel);
  const double z = deviation(ratio);
  const double spread = sigma();
  noise_[steady_ ? 1 : 0].add(square(std::min(std::abs(z), kLargestLearned) * spread), block.hours);

  // More than the healthy plant gives must show against the clear sky too. Else it is the sensor that is
  // dark.
  const double supported = std::min(ratio, std::max(block.metered / block.clear, 1.0));
  for (const bool up : {false, true}) {
    if (!up && !may_fall) continue;
    Run& run = runs_[up ? 1 : 0];
    const double toward = up ? deviation(supported) : -z;
    const double gain =
        (toward - kAllowance) * (toward > kAllowance ? std::min(block.hours / kIndependentHours, 1.0) : 1) +
        std::max(toward - kBeyondModelError, 0.0);
    run.sum = std::max(run.sum + std::min(gain, kMostPerBlock), 0.0);
    run.weight = run.sum > 0 ? std::min(run.weight + 1, std::max(kRunMemory, kRunHours / block.hours)) : 0;
    if (run.sum > 0) run.ratio = mix(run.ratio, supported, 1 / run.weight);
    if (run.sum < kThreshold) continue;
    const bool healthy = std::abs(std::log(run.ratio)) < std::max(kHealthySigmas * spread, 1 - kHealthyLevel);
    step_to(healthy ? 1 : run.ratio, now);
    return true;
  }
  if (level_ < 1 && !in_doubt()) follow(block);
  return false;
}

void LevelTracker::follow(const Block& block) {
  const double energy = block.expected * block.hours;
  energy_ += energy;
  const double memory = std::min(kFirstLevelEnergy + energy_, std::max(kLevelMemory, energy));
  level_ = std::max(mix(level_, block.metered / block.expected, energy / memory), kLowestLevel);
  if (level_ > kHealthyLevel) level_ = 1;
  if (level_ == 1 || std::abs(std::log(level_ / settled_)) > kFarOffLevel) settle();
}

void LevelTracker::step_to(double level, Time now) {
  if (before_fall(now) == level_) {
    before_ = level_;
    stepped_at_ = now;
  }
  settled_ = level_ = std::max(level, kLowestLevel);
  energy_ = 0;
  rest();
}

double LevelTracker::before_fall(Time now) const {
  return now - stepped_at_ > kUndoWithin ? level_ : std::max(before_, level_);
}

bool LevelTracker::undo_fall(Time now) {
  if (before_fall(now) == level_) return false;
  step_to(before_, now);
  return true;
}

double LevelTracker::adopt() {
  const double was = level_;
  before_ = settled_ = level_ = 1;
  return was;
}

bool LevelTracker::in_doubt() const { return std::max(runs_[0].sum, runs_[1].sum) > kDoubtful; }

bool LevelTracker::is_steady() const { return !in_doubt() && (level_ == 1 || energy_ > kSteadyEnergy); }

double LevelTracker::sd() const {
  if (in_doubt()) return std::abs(std::ranges::max(runs_, {}, &Run::sum).ratio / level_ - 1) / 2;
  return level_ < 1 && energy_ < kLevelMemory
             ? sigma() * std::sqrt(kFirstLevelEnergy / (kFirstLevelEnergy + energy_))
             : 0;
}

}  // namespace nowcastd
