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

/// Running scores of ramp risk.
class RampScores {
 public:
  struct Truth {
    double lowest;
    bool dropped;
    double energy;
  };

  void add(const Ramp& forecast, const Truth& truth, Values levels);
  RampScores& operator+=(const RampScores& other);

  double count() const { return sums_[kCount]; }
  double pinball() const { return mean(kPinball); }    ///< Of the lowest power.
  double p10_broken() const { return mean(kBroken); }  ///< How often the lowest power fell below its P10.
  double drop_forecast() const { return mean(kForecast); }  ///< The mean probability of a drop.
  double drop_observed() const { return mean(kDropped); }
  double brier() const { return mean(kBrier); }
  double energy_mae() const { return mean(kEnergyAbsolute); }
  double energy_bias() const { return mean(kEnergyError); }

 private:
  enum Sum { kCount, kPinball, kBroken, kForecast, kDropped, kBrier, kEnergyAbsolute, kEnergyError, kSums };

  double mean(Sum sum) const { return sums_[sum] / count(); }

  std::array<double, kSums> sums_{};
};

struct SeriesScores {
  const Series* series;
  std::vector<Scores> by_horizon;
  std::vector<RampScores> ramps;  ///< By horizon, if the series has ramp risk.
};

constexpr double pinball_loss(double level, double quantile, double truth) {
  return (truth - quantile) * (truth < quantile ? level - 1 : level);
}

}  // namespace nowcastd
