#pragma once

#include "engine/ensemble/coverage_keeper.hpp"
#include "engine/ensemble/error_table.hpp"
#include "engine/ensemble/learning_pace.hpp"
#include "engine/ensemble/quantile_network.hpp"
#include "engine/estimation/recursive_least_squares.hpp"
#include "engine/models/scene.hpp"

namespace nowcastd {

class Filing;

/// Turns means into calibrated distributions, for one horizon and one pool of stations. The network gives
/// the shape, the table of past errors tempers it, and each station's own feedback holds its coverage.
class Calibrator {
 public:
  explicit Calibrator(const LearningPace& pace);

  /// `member` counts the pool's stations. The outcome may be missing.
  void learn(TickNumber tick, std::size_t member, double outcome, double weight, const Sky& sky);

  /// The result lies between 0 and `ceiling`.
  Distribution predict(TickNumber tick, std::size_t member, const StationView& view,
                       const QuantileNetwork::Case& situation, double ceiling);

  void persist(const Filing& filing, std::span<const std::size_t> stations);

 private:
  struct Issued {
    QuantileNetwork::Case situation;
    std::array<double, 2> corrections{};
    double mean = 0;  ///< With the corrections at their prior weight.
    ErrorTable::Key key;
    Hats unrest;
    double p10 = 0;
    double p90 = 0;

    void persist(auto& io) { io(situation, corrections, mean, key, unrest, p10, p90); }
  };

  struct Local {
    Backlog<Issued> backlog;
    RunningMean unrest;
    CoverageKeeper keeper;
  };

  QuantileNetwork::Options options_;
  QuantileNetwork network_;
  RecursiveLeastSquares corrector_;  ///< How far the network's corrections to the mean have proved right.
  ErrorTable table_;
  std::vector<Local> locals_;
};

}  // namespace nowcastd
