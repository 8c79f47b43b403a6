#include "engine/models/layout.hpp"

#include <algorithm>
#include <numeric>

namespace nowcastd {

std::vector<std::size_t> Layout::nearest(std::size_t station, std::size_t count) const {
  std::vector<std::size_t> order(stations.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t other) {
    return other == station ? -1 : distance(stations[other].position, stations[station].position);
  });
  order.resize(std::min(count, order.size()));
  return order;
}

}  // namespace nowcastd
