#include "engine/verification/scores.hpp"

namespace nowcastd {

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

  double pinball = 0;
  for (const double percent : levels)
    pinball += pinball_loss(percent / 100, forecast.quantile(percent / 100), truth);
  sums_[kPinball] += pinball / levels.size();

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

}  // namespace nowcastd
