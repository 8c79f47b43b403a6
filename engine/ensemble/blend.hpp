#pragma once

#include "engine/estimation/backlog.hpp"
#include "engine/estimation/distribution.hpp"
#include "engine/estimation/histogram.hpp"
#include "engine/estimation/recursive_least_squares.hpp"
#include "engine/models/scene.hpp"

namespace nowcastd {

/// Combines and calibrates the models' means for one station and horizon.
///
/// The mean is a recursive regression on the models' departures from persistence, shrunk toward
/// persistence. A second regression predicts the size of its error, and a histogram of the errors in
/// units of that size gives the quantiles.
class Blend {
 public:
  Blend(std::size_t members, TickNumber horizon);

  void learn(TickNumber tick, const StationView& view);
  Distribution predict(TickNumber tick, const StationView& view, Values means);

 private:
  struct Issued {
    std::vector<double> gaps;
    std::array<double, 4> unrest{};
    double start = 0;
    double mean = 0;
    double scale = 0;
  };

  RecursiveLeastSquares combiner_;
  RecursiveLeastSquares sizer_;
  Histogram errors_;
  Issued now_;
  Backlog<Issued> backlog_;
};

}  // namespace nowcastd
