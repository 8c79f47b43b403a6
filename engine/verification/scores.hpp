#pragma once

#include <algorithm>
#include <string>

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
  /// The pinball loss is averaged over `levels`.
  void add(const Distribution& forecast, const Baselines& baselines, double truth, Places levels);
  Scores& operator+=(const Scores& other);

  double count() const { return sums_[kCount]; }
  double rmse() const { return std::sqrt(mean(kSquared)); }
  double mae() const { return mean(kAbsolute); }
  double bias() const { return mean(kError); }  ///< Positive if forecasts are too high.
  double pinball() const { return mean(kPinball); }
  double crps() const { return mean(kCrps); }
  double coverage() const { return mean(kCovered); }  ///< The share of truths from P10 to P90.

  double width() const { return mean(kWidth); }  ///< From P10 to P90.

  /// The width, plus 2 / 0.2 times the distance by which the truth lies outside (Gneiting and Raftery 2007).
  double interval_score() const { return mean(kInterval); }

  double nrmse_by_mean() const { return rmse() / mean(kTruth); }
  double nrmse_by_range() const { return rmse() / (highest_ - lowest_); }

  /// The share of truths at or below each of the distribution's levels, which it should equal.
  Distribution::Knots reliability() const;

  /// The share of truths in each tenth of their forecast distributions, which should be 0.1.
  std::array<double, 10> pit() const;
  /// The share that would have to move to make that histogram flat.
  double pit_distance() const;

  /// 1 - RMSE / the baseline's RMSE.
  double skill_over_persistence() const { return 1 - std::sqrt(sums_[kSquared] / sums_[kPersistence]); }
  double skill_over_cliper() const { return 1 - std::sqrt(sums_[kSquared] / sums_[kCliper]); }

  /// Scales down the weight of all that has been added.
  void fade(double factor);
  void persist(auto& io) { io(sums_, ranks_, lowest_, highest_); }

 private:
  enum Sum {
    kCount,
    kError,
    kAbsolute,
    kSquared,
    kPinball,
    kCrps,
    kCovered,
    kPersistence,
    kCliper,
    kWidth,
    kInterval,
    kTruth,
    kSums
  };

  double mean(Sum sum) const { return sums_[sum] / count(); }

  std::array<double, kSums> sums_{};
  std::array<double, Distribution::kSize + 1> ranks_{};  ///< Truths by how many knots lie below them.
  double lowest_ = kInfinity;
  double highest_ = -kInfinity;
};

/// Running scores of ramp risk.
class RampScores {
 public:
  struct Truth {
    double lowest;
    bool dropped;
    double energy;
  };

  void add(const Ramp& forecast, const Truth& truth, Places levels);
  RampScores& operator+=(const RampScores& other);

  double count() const { return sums_[kCount]; }
  double pinball() const { return mean(kPinball); }    ///< Of the lowest power.
  double p10_broken() const { return mean(kBroken); }  ///< How often the lowest power fell below its P10.
  double drop_forecast() const { return mean(kForecast); }  ///< The mean probability of a drop.
  double drop_observed() const { return mean(kDropped); }
  double brier() const { return mean(kBrier); }
  double energy_mae() const { return mean(kEnergyAbsolute); }
  double energy_bias() const { return mean(kEnergyError); }

  void persist(auto& io) { io(sums_); }

 private:
  enum Sum { kCount, kPinball, kBroken, kForecast, kDropped, kBrier, kEnergyAbsolute, kEnergyError, kSums };

  double mean(Sum sum) const { return sums_[sum] / count(); }

  std::array<double, kSums> sums_{};
};

/// One model's share in the ensemble's mean.
struct ModelWeight {
  std::string_view model;
  std::vector<double> by_horizon;
};

/// One outside forecast alone, as a forecast of a target.
struct OutsideScores {
  struct Sums {
    double count = 0;
    double error = 0;
    double squares = 0;
    double blend_squares = 0;

    double rmse() const { return std::sqrt(squares / count); }
    double bias() const { return error / count; }
    double blend_rmse() const { return std::sqrt(blend_squares / count); }  ///< Ours, on the same ticks.

    Sums& operator+=(const Sums& other) {
      return *this = {count + other.count, error + other.error, squares + other.squares,
                      blend_squares + other.blend_squares};
    }
    void persist(auto& io) { io(count, error, squares, blend_squares); }
  };

  std::string source;
  std::vector<Sums> by_horizon;
};

struct SeriesScores {
  const Series* series;
  std::vector<Scores> by_horizon;  ///< Since the counts were last cleared.
  /// By horizon, fading over 12 hours of daylight, 500 ticks or 50 horizons, whichever is longest.
  std::vector<Scores> recent;
  std::vector<RampScores> ramps;       ///< By horizon, if the series has ramp risk.
  std::vector<ModelWeight> weights;    ///< Of the ensemble, unless the target is a point.
  std::vector<OutsideScores> outside;  ///< The same.
};

constexpr double pinball_loss(double level, double quantile, double truth) {
  return std::max((truth - quantile) * level, (truth - quantile) * (level - 1));
}

/// The mean distance of the scenarios from the truth, less half their mean distance from each other: the
/// CRPS for several places or times at once. Lower is better. Needs two scenarios, one per row.
double energy_score(const Grid<double>& scenarios, Values truth);

}  // namespace nowcastd
