#include "engine/models/layout.hpp"

#include <algorithm>
#include <numeric>

namespace nowcastd {

std::vector<std::size_t> Layout::nearest(const Offset& place) const {
  std::vector<std::size_t> order(stations.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {},
                           [&](std::size_t other) { return distance(stations[other].position, place); });
  return order;
}

std::vector<std::size_t> Layout::nearest(std::size_t station, std::size_t count) const {
  std::vector<std::size_t> order = nearest(stations[station].position);
  std::ranges::stable_partition(order, [&](std::size_t other) { return other == station; });
  order.resize(std::min(count, order.size()));
  return order;
}

std::vector<std::vector<std::size_t>> Layout::pools() const {
  std::vector<std::vector<std::size_t>> pools;
  for (const QuantityInfo& kind : kQuantities) {
    std::vector<std::size_t> pool;
    for (std::size_t i = 0; i < stations.size(); ++i) {
      if (stations[i].is_target && stations[i].quantity == kind.quantity) pool.push_back(i);
    }
    if (!pool.empty()) pools.push_back(std::move(pool));
  }
  return pools;
}

}  // namespace nowcastd
