#pragma once

#include "engine/forecast.hpp"

namespace nowcastd {

/// The point forecasts that skill is measured against.
struct Baselines {
  double persistence = 0;
  double cliper = 0;  ///< The best blend of climatology and persistence.
};

/// Running scores of forecasts against their truths. Each is missing until something has been added.
class Scores {
 public:
  /// The pinball loss is averaged over `levels`, in percent.
  void add(const Distribution& forecast, const Baselines& baselines, double truth, Values levels);
  Scores& operator+=(const Scores& other);

  double count() const { return sums_[kCount]; }
  double rmse() const { return std::sqrt(mean(kSquared)); }
  double mae() const { return mean(kAbsolute); }
  double bias() const { return mean(kError); }  ///< Positive if forecasts are too high.
  double pinball() const { return mean(kPinball); }
  double crps() const { return mean(kCrps); }
  double coverage() const { return mean(kCovered); }  ///< The share of truths from P10 to P90.

  /// 1 - RMSE / the baseline's RMSE.
  double skill_over_persistence() const { return 1 - std::sqrt(sums_[kSquared] / sums_[kPersistence]); }
  double skill_over_cliper() const { return 1 - std::sqrt(sums_[kSquared] / sums_[kCliper]); }

 private:
  enum Sum { kCount, kError, kAbsolute, kSquared, kPinball, kCrps, kCovered, kPersistence, kCliper, kSums };

  double mean(Sum sum) const { return sums_[sum] / count(); }

  std::array<double, kSums> sums_{};
};

struct SeriesScores {
  const Series* series;
  std::vector<Scores> by_horizon;
};

constexpr double pinball_loss(double level, double quantile, double truth) {
  return (truth - quantile) * (truth < quantile ? level - 1 : level);
}

}  // namespace nowcastd
