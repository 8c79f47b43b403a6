#pragma once

#include "engine/estimation/backlog.hpp"
#include "engine/estimation/running_mean.hpp"
#include "engine/solar/sky_curve.hpp"
#include "engine/state/single.hpp"
#include "engine/verification/scores.hpp"

namespace nowcastd {

class Archive;

/// Scores one series of forecasts as their truths arrive, where the sun is more than 5° up. Runs its own
/// persistence and CLIPER beside them, so that skill compares the same ticks.
class Verifier {
 public:
  static constexpr TickNumber kMaxPending = 600;  ///< Longer horizons score every n-th forecast.

  explicit Verifier(const Series& series);

  /// Call on every tick, first. `truth` may be missing.
  void observe(TickNumber tick, double truth, const Sky& sky);

  /// Call on every tick. `ahead` is empty if no forecast was issued.
  void expect(TickNumber tick, std::span<const Sky> skies, std::span<const Distribution> ahead);

  /// Call on every tick, last. Scores the forecasts that were about it.
  void settle();

  SeriesScores scores() const;
  void clear_counts();
  void persist(const Archive& archive);

 private:
  struct Issued {
    Single index;
    bool scored = false;
    Single persistence;
    Single cliper;
    Single mean;
    std::array<Single, Distribution::kSize> knots;

    void add_to(Scores& scores, double truth, Places levels) const;
    void persist(auto& io) { io(index, scored, persistence, cliper, mean, knots); }
  };

  struct Horizon {
    Backlog<Issued> backlog;
    RunningMean covariance;  ///< Of the index at issue and its outcome.
    RunningMean variance;
    double block_size;
    Scores block;  ///< Not yet in the next two.
    Scores total;
    Scores recent;

    void close_block();
  };

  const Series* series_;
  std::vector<Distribution::Place> levels_;
  std::vector<Horizon> horizons_;
  TickNumber tick_ = 0;
  double truth_ = kMissing;  ///< Of that tick, if it counts.
  double index_ = kMissing;  ///< The last one measured.
  RunningMean climate_;
};

}  // namespace nowcastd
