#pragma once

#include "engine/estimation/backlog.hpp"
#include "engine/solar/sky_curve.hpp"
#include "engine/verification/scores.hpp"

namespace nowcastd {

class Archive;

/// Scores one outside forecast alone, beside a series' own forecasts of the same ticks.
class OutsideVerifier {
 public:
  OutsideVerifier(const Series& series, std::string source);

  /// Call on every tick. `truth` may be missing.
  void observe(TickNumber tick, double truth, const Sky& sky);
  /// Call for each horizon of a forecast that is issued. `said` may be missing.
  void expect(TickNumber tick, std::size_t horizon, double said, double own);

  const OutsideScores& scores() const { return scores_; }
  void clear_counts() { std::ranges::fill(scores_.by_horizon, OutsideScores::Sums{}); }
  void persist(const Archive& archive);

 private:
  OutsideScores scores_;
  std::vector<Backlog<std::array<double, 2>>> backlogs_;  ///< By horizon: the source's value, and our own.
};

}  // namespace nowcastd
