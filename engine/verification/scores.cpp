#include "engine/verification/scores.hpp"

namespace nowcastd {
namespace {

double mean_pinball(const Distribution& forecast, double truth, Values levels) {
  double sum = 0;
  for (const double percent : levels)
    sum += pinball_loss(percent / 100, forecast.quantile(percent / 100), truth);
  return sum / levels.size();
}

}  // namespace

void Scores::add(const Distribution& forecast, const Baselines& baselines, double truth, Values levels) {
  const double error = forecast.mean - truth;
  sums_[kCount] += 1;
  sums_[kError] += error;
  sums_[kAbsolute] += std::abs(error);
  sums_[kSquared] += square(error);
  sums_[kPersistence] += square(baselines.persistence - truth);
  sums_[kCliper] += square(baselines.cliper - truth);
  if (truth >= forecast.knots[Distribution::kP10] && truth <= forecast.knots[Distribution::kP90])
    sums_[kCovered] += 1;

  sums_[kPinball] += mean_pinball(forecast, truth, levels);

  // The CRPS is twice the pinball loss integrated over all levels.
  double integral = 0;
  for (std::size_t i = 0; i < Distribution::kSize; ++i) {
    integral += Distribution::kMass[i] * pinball_loss(Distribution::kLevels[i], forecast.knots[i], truth);
  }
  sums_[kCrps] += 2 * integral;
}

Scores& Scores::operator+=(const Scores& other) {
  for (std::size_t i = 0; i < sums_.size(); ++i) sums_[i] += other.sums_[i];
  return *this;
}

void RampScores::add(const Ramp& forecast, const Truth& truth, Values levels) {
  const double dropped = truth.dropped ? 1 : 0;
  sums_[kCount] += 1;
  sums_[kPinball] += mean_pinball(forecast.minimum, truth.lowest, levels);
  if (truth.lowest < forecast.minimum.knots[Distribution::kP10]) sums_[kBroken] += 1;
  sums_[kForecast] += forecast.drop_probability;
  sums_[kDropped] += dropped;
  sums_[kBrier] += square(forecast.drop_probability - dropped);
  sums_[kEnergyAbsolute] += std::abs(forecast.energy - truth.energy);
  sums_[kEnergyError] += forecast.energy - truth.energy;
}

RampScores& RampScores::operator+=(const RampScores& other) {
  for (std::size_t i = 0; i < sums_.size(); ++i) sums_[i] += other.sums_[i];
  return *this;
}

}  // namespace nowcastd
