#pragma once

#include "engine/models/layout.hpp"

namespace nowcastd {

/// How fast a pool of stations can learn about one horizon. It is all that the ensemble's defaults depend on.
struct LearningPace {
  LearningPace(const Layout& layout, std::size_t pool_size, std::size_t horizon_index)
      : horizon(layout.horizons[horizon_index]),
        ahead(horizon * layout.step),
        is_fast(layout.is_fast()),
        stations(pool_size),
        stride(std::max<TickNumber>(layout.thinning(horizon, 0).stride, is_fast ? 2 : 1)),
        cases_per_day(layout.ticks_per_day() * pool_size / stride),
        overlap(std::max(1.0, static_cast<double>(horizon) / stride)),
        pooled_overlap(overlap * (is_fast ? std::pow(pool_size, horizon / (horizon + 30.0)) : 1)) {}

  Thinning thinning(std::size_t station) const { return {stride, static_cast<TickNumber>(station)}; }

  TickNumber horizon;
  Duration ahead;
  bool is_fast;
  std::size_t stations;
  TickNumber stride;
  double cases_per_day;
  double overlap;         ///< How many of a station's cases tell as much as one independent case.
  double pooled_overlap;  ///< The same for the pool: at longer horizons, close stations share their errors.
};

}  // namespace nowcastd
