#include "adapters/publishers/pooled_scores.hpp"

#include <tuple>

namespace nowcastd {

std::vector<SeriesScores> pooled(std::span<const SeriesScores> scores) {
  const auto key = [](const SeriesScores& s) {
    return std::tuple(s.series->site, s.series->forecast, s.series->quantity, s.series->model,
                      s.series->target == "plant");
  };
  std::vector<SeriesScores> pools;
  for (const SeriesScores& one : scores) {
    const auto pool = std::ranges::find(pools, key(one), key);
    if (pool == pools.end()) {
      pools.push_back(one);
    } else {
      for (std::size_t h = 0; h < one.by_horizon.size(); ++h) pool->by_horizon[h] += one.by_horizon[h];
      for (std::size_t h = 0; h < one.ramps.size(); ++h) pool->ramps[h] += one.ramps[h];
      for (std::size_t i = 0; i < one.outside.size(); ++i) {
        for (std::size_t h = 0; h < one.by_horizon.size(); ++h)
          pool->outside[i].by_horizon[h] += one.outside[i].by_horizon[h];
      }
    }
  }
  return pools;
}

}  // namespace nowcastd
