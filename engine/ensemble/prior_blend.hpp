#pragma once

#include "engine/ensemble/learning_pace.hpp"
#include "engine/estimation/distribution.hpp"
#include "engine/estimation/running_mean.hpp"
#include "engine/prior/prior_case.hpp"

namespace nowcastd {

/// Averages the `Prior`'s forecast with the site's own, quantile by quantile (Lichtendahl, Grushka-Cockayne
/// and Winkler 2013), for one horizon and one pool of stations:
///
///     q = (1 - w) q_prior + w q_site,   w = w∞ n / (n + n₀) + δ
///
/// The site's share w grows with its n independent cases, as it does at most sites. δ is how this site
/// differs, and follows the loss by Newton steps. The mean has a share of its own.
///
/// A site that has nearly always had an outside forecast does not know how to do without, and the prior does.
/// So the site's share also falls as far as the present case is unlike its past ones in that.
class PriorBlend {
 public:
  explicit PriorBlend(const LearningPace& pace);

  /// Adds to a forecast of the site's models how those have done. `member` counts the pool's stations.
  void recall(std::size_t member, LocalForecast& local) const;

  struct Standing {
    double evidence;       ///< n.
    double combined;       ///< The mean that `recall` is to tell of.
    double outside_trust;  ///< From 0 to 1.
  };
  /// Moves `site` toward `prior`.
  void blend(TickNumber tick, std::size_t member, bool trainable, const Standing& standing,
             const Distribution& prior, Distribution& site);
  /// The outcome may be missing.
  void learn(TickNumber tick, std::size_t member, double outcome, double weight);

  void persist(const StateScope& scope, std::span<const std::size_t> stations);

 private:
  static constexpr std::array kJudged{Distribution::kP10, Distribution::kMedian, Distribution::kP90};

  /// δ, and the mean curvature of the loss along it.
  struct Departure {
    double value = 0;
    RunningMean curvature;

    void persist(auto& io) { io(value, curvature); }
  };

  /// A figure that was issued, and the site's own less the prior's.
  struct Said {
    float value = 0;
    float difference = 0;

    void persist(auto& io) { io(value, difference); }
  };

  struct Issued {
    float combined = 0;
    Said mean;
    std::array<Said, kJudged.size()> quantiles;

    void persist(auto& io) { io(combined, mean, quantiles); }
  };

  struct Local {
    Backlog<Issued> backlog;
    RunningMean bias;
    RunningMean recent_error;
    RunningMean usual_error;
    double cases = 0;
  };

  double share(Departure& departure, double most) const;
  void step(Departure& departure, double slope, double curvature) const;

  LearningPace pace_;
  double maturity_ = 0;  ///< n / (n + n₀)
  Departure mean_;
  Departure quantiles_;
  RunningMean usual_trust_;
  std::vector<Local> locals_;
};

}  // namespace nowcastd
