#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/estimation/hats.hpp"

namespace nowcastd {

/// Feedback that holds P10 and P90 on target for one station and horizon, whatever the calibrator has
/// missed. Each side of the distribution is stretched after a miss and eased after a hit, apart for calm
/// and for restless skies.
class CoverageKeeper {
 public:
  static constexpr std::array kUnrest{0.4, 1.0, 1.6};  ///< Relative to the station's usual.

  /// `gain` is the change in the logarithm of a side's width per miss, in the long run. It is much higher
  /// over the first few thousand forecasts, while the calibrator still has large errors to make.
  explicit CoverageKeeper(double gain) : gain_(gain) {}

  void learn(const Hats& unrest, bool below_p10, bool above_p90) {
    seen_ += 1;
    unrest.each([&](std::size_t i, double share) {
      nudge(lower_[i], share, below_p10);
      nudge(upper_[i], share, above_p90);
    });
  }

  void adjust(const Hats& unrest, Distribution& forecast) const {
    const double lower = mix(lower_[unrest.lower], lower_[unrest.lower + 1], unrest.upper_share);
    const double upper = mix(upper_[unrest.lower], upper_[unrest.lower + 1], unrest.upper_share);
    const double median = forecast.knots[Distribution::kMedian];
    for (double& knot : forecast.knots) knot = median + (knot - median) * (knot < median ? lower : upper);
  }

  void persist(auto& io) { io(seen_, lower_, upper_); }

 private:
  void nudge(double& stretch, double share, bool missed) const {
    stretch = std::clamp(stretch * (1 + (gain_ + 200 / (1500 + seen_ * (1 + seen_ / 4000))) * share *
                                            ((missed ? 1 : 0) - 0.1)),
                         0.4, 4.0);
  }

  double gain_;
  double seen_ = 0;
  std::array<double, kUnrest.size()> lower_{1, 1, 1};
  std::array<double, kUnrest.size()> upper_{1, 1, 1};
};

}  // namespace nowcastd
