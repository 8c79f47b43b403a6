#include "engine/outlook.hpp"

namespace nowcastd {

void EnergyScores::add(const Energy& forecast, double truth) {
  count_ += 1;
  truth_ += truth;
  absolute_ += std::abs(forecast.p50 - truth);
  error_ += forecast.mean - truth;
  below_ += truth < forecast.p10 ? 1 : 0;
  covered_ += truth >= forecast.p10 && truth <= forecast.p90 ? 1 : 0;
}

}  // namespace nowcastd
