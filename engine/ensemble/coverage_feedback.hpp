#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/estimation/linear_basis.hpp"

namespace nowcastd {

/// Holds P10 and P90 on target for one station and horizon, whatever the calibrator has missed. Each side
/// of the distribution is stretched about the median by a factor s, and after each outcome
///
///     s ← s (1 + gain (missed - 0.1))
///
/// which is at rest when a tenth of the outcomes miss on that side. It is the update of adaptive conformal
/// inference (Gibbs and Candès 2021), applied to a width, and apart for calm and for variable skies.
class CoverageFeedback {
 public:
  static constexpr std::array kVariability{0.4, 1.0, 1.6};  ///< Relative to the station's usual.

  struct Options {
    double gain;        ///< For the long run.
    double early_gain;  ///< Added at first, while the widths are furthest out.
    double first_stretch;
  };
  explicit CoverageFeedback(const Options& options) : options_(options) {
    lower_.fill(options.first_stretch);
    upper_ = lower_;
  }

  void learn(const LinearBasis& variability, bool below_p10, bool above_p90) {
    seen_ += 1;
    variability.each([&](std::size_t i, double share) {
      update(lower_[i], share, below_p10);
      update(upper_[i], share, above_p90);
    });
  }

  void adjust(const LinearBasis& variability, Distribution& forecast) const {
    const double lower =
        mix(lower_[variability.lower], lower_[variability.lower + 1], variability.upper_share);
    const double upper =
        mix(upper_[variability.lower], upper_[variability.lower + 1], variability.upper_share);
    const double median = forecast.knots[Distribution::kMedian];
    for (double& knot : forecast.knots) knot = median + (knot - median) * (knot < median ? lower : upper);
  }

  void persist(auto& io) { io(seen_, lower_, upper_); }

 private:
  static constexpr double kMissRate = 0.1;
  // The early gain falls as 1/n beyond the first of these, and as 1/n² beyond the second.
  static constexpr double kEarlyForecasts = 1'500;
  static constexpr double kMatureForecasts = 4'000;
  // Beyond these it is the mean that is wrong, and a width would take too long to come back.
  static constexpr double kLeastStretch = 0.4;
  static constexpr double kMostStretch = 4;

  void update(double& stretch, double share, bool missed) const {
    const double gain =
        options_.gain + options_.early_gain / (1 + seen_ / kEarlyForecasts * (1 + seen_ / kMatureForecasts));
    stretch = std::clamp(stretch * (1 + gain * share * ((missed ? 1 : 0) - kMissRate)), kLeastStretch,
                         kMostStretch);
  }

  Options options_;
  double seen_ = 0;
  std::array<double, kVariability.size()> lower_{};
  std::array<double, kVariability.size()> upper_{};
};

}  // namespace nowcastd
