#include "engine/models/network.hpp"

#include <numeric>

namespace nowcastd {
namespace {

/// Window w covers the lags from edge w up to the next.
constexpr std::array kWindowEdges{0.0, 1.0, 2.0, 5.0, 10.0, 20.0, 40.0, 100.0};
constexpr std::array kMemories{1'200.0, 6'000.0, 200'000.0};  // Ticks.
constexpr double kCentre = 0.75;
constexpr double kSlowCloud = 5;  // m/s

/// Enough windows for a slow cloud to cross a neighbourhood.
std::size_t windows_for(const Layout& layout) {
  const std::size_t farthest = layout.nearest(0, Network::kMaxInputs).back();
  const double span = distance(layout.stations[0].position, layout.stations[farthest].position);
  const double ticks = span / kSlowCloud / to_seconds(layout.step);
  return std::clamp<std::size_t>(std::ranges::lower_bound(kWindowEdges, ticks) - kWindowEdges.begin(), 2,
                                 kWindowEdges.size() - 1);
}

/// Halves the stations across their longer side until no part has more than `limit`.
std::vector<std::span<std::size_t>> partition(const Layout& layout, std::span<std::size_t> stations,
                                              std::size_t limit) {
  std::vector parts{stations};
  for (std::size_t i = 0; i < parts.size();) {
    const std::span<std::size_t> part = parts[i];
    if (part.size() <= limit) {
      ++i;
      continue;
    }
    const auto along = [&](double Offset::*axis) {
      return [&layout, axis](std::size_t station) { return layout.stations[station].position.*axis; };
    };
    const auto extent = [&](double Offset::*axis) {
      const auto [first, last] = std::ranges::minmax(part, {}, along(axis));
      return along(axis)(last) - along(axis)(first);
    };
    std::ranges::stable_sort(
        part, {}, along(extent(&Offset::east) > extent(&Offset::north) ? &Offset::east : &Offset::north));
    parts[i] = part.first(part.size() / 2);
    parts.push_back(part.subspan(part.size() / 2));
  }
  return parts;
}

std::vector<std::vector<std::size_t>> bands_of(const Layout& layout) {
  const auto band = [&](std::size_t h) {
    const Duration ahead = layout.horizons[h] * layout.step;
    if (ahead > 4min) return ahead;
    return Duration{ahead > 1min ? 4min : 1min};
  };
  std::vector<std::vector<std::size_t>> bands;
  for (std::size_t h = 0; h < layout.horizons.size(); ++h) {
    if (h == 0 || band(h) != band(h - 1)) bands.emplace_back();
    bands.back().push_back(h);
  }
  return bands;
}

}  // namespace

Network::Network(const Layout& layout) : layout_(&layout), windows_(windows_for(layout)) {
  std::vector<std::size_t> targets;
  for (const std::vector<std::size_t>& pool : layout.pools())
    targets.insert(targets.end(), pool.begin(), pool.end());
  const std::size_t limit = layout.stations.size() <= kMaxInputs ? kMaxInputs : 14;
  for (const std::span<std::size_t> part : partition(layout, targets, limit))
    clusters_.push_back(make_cluster(part));
  changes_.reserve(limit * layout.horizons.size());
}

Network::Cluster Network::make_cluster(std::span<const std::size_t> targets) const {
  const Layout& layout = *layout_;
  Cluster cluster{.stations = {targets.begin(), targets.end()}, .targets = targets.size()};
  Offset centre;
  for (const std::size_t target : targets) {
    centre.east += layout.stations[target].position.east / targets.size();
    centre.north += layout.stations[target].position.north / targets.size();
  }
  for (const std::size_t other : layout.nearest(centre)) {
    if (cluster.stations.size() < kMaxInputs && std::ranges::count(targets, other) == 0)
      cluster.stations.push_back(other);
  }
  cluster.row.resize(windows_ * cluster.stations.size() + 1, 1);

  for (const std::vector<std::size_t>& horizons : bands_of(layout)) {
    const TickNumber shortest = layout.horizons[horizons.front()];
    const TickNumber longest = layout.horizons[horizons.back()];
    const Thinning thinning = Thinning::to(layout.is_fast() ? 16 : 32, shortest, clusters_.size());
    const double rows_per_tick = 1.0 / thinning.stride;
    // Fast rows that lie within a fraction of the horizon of each other count as one.
    const double ridge =
        layout.is_fast() ? std::max(0.15 * rows_per_tick * (shortest + longest * 0.6), 0.5) : 1;
    MultiMemoryRegression::Options options{.memories = kMemories,
                                           .ridge = ridge,
                                           .refit_period = std::max<std::size_t>(4, 20 / thinning.stride),
                                           .turn = clusters_.size() + cluster.bands.size()};
    for (double& memory : options.memories) memory *= rows_per_tick;
    cluster.bands.push_back({horizons,
                             {longest, thinning, cluster.row},
                             {cluster.row.size(), targets.size() * horizons.size(), options}});
  }
  return cluster;
}

void Network::learn(const Scene& scene) {
  for (Cluster& cluster : clusters_) {
    for (Band& band : cluster.bands) learn(scene, cluster, band);
  }
}

void Network::learn(const Scene& scene, const Cluster& cluster, Band& band) {
  const std::vector<double>* row = band.rows.due(scene.tick);
  if (row == nullptr) return;
  changes_.clear();
  double weight = 0;
  std::size_t measured = 0;
  for (std::size_t i = 0; i < cluster.targets; ++i) {
    const StationView& view = scene.stations[cluster.stations[i]];
    weight += view.weight / cluster.targets;
    measured += known(view.index) ? 1 : 0;
    for (const std::size_t h : band.horizons) {
      const double outcome = view.history.indices()[band.rows.horizon() - layout_->horizons[h]];
      changes_.push_back(outcome - kCentre - (*row)[i * windows_]);
    }
  }
  if (2 * measured >= cluster.targets) band.regression.learn(*row, changes_, weight);
}

void Network::describe(const Scene& scene, Cluster& cluster) const {
  auto term = cluster.row.begin();
  for (const std::size_t station : cluster.stations) {
    const History& history = scene.stations[station].history;
    for (std::size_t w = 0; w < windows_; ++w) {
      *term++ = (history.current() ? history.mean_between(kWindowEdges[w], kWindowEdges[w + 1])
                                   : history.latest()) -
                kCentre;
    }
  }
}

void Network::predict(const Scene& scene, Grid<Prediction>& ahead) {
  for (Cluster& cluster : clusters_) {
    describe(scene, cluster);
    const bool daylight = scene.stations[cluster.stations[0]].history.current();
    for (Band& band : cluster.bands) {
      std::size_t output = 0;
      for (std::size_t i = 0; i < cluster.targets; ++i) {
        const double latest = scene.stations[cluster.stations[i]].history.latest();
        for (const std::size_t h : band.horizons) {
          const auto change = [&](std::size_t memory) {
            return daylight ? band.regression.predict(cluster.row, output, memory) : 0;
          };
          const std::array changes{change(0), change(1), change(2)};
          const double mean = (changes[0] + changes[1] + changes[2]) / 3;
          ahead[cluster.stations[i]][h] = {latest + mean, {changes[0] - mean, changes[2] - mean}};
          ++output;
        }
      }
      if (std::vector<double>* kept = daylight ? band.rows.issue(scene.tick) : nullptr) *kept = cluster.row;
    }
  }
}

}  // namespace nowcastd
