#include "engine/simulation/cloud_field.hpp"

#include <array>

#include "engine/estimation/random.hpp"

namespace nowcastd {
namespace {

/// Random values on a lattice, smoothly interpolated. Between -0.5 and 0.5.
double value_noise(const std::array<double, 3>& point, std::uint64_t seed) {
  double sum = 0;
  for (unsigned corner = 0; corner < 8; ++corner) {
    std::uint64_t hash = seed;
    double weight = 1;
    for (unsigned axis = 0; axis < 3; ++axis) {
      const double cell = std::floor(point[axis]);
      const double t = point[axis] - cell;
      const double eased = t * t * (3 - 2 * t);
      const unsigned far = (corner >> axis) & 1U;
      weight *= far != 0 ? eased : 1 - eased;
      hash = Random(hash ^ static_cast<std::uint64_t>(static_cast<std::int64_t>(cell) + far)).next();
    }
    sum += weight * (Random(hash).uniform() - 0.5);
  }
  return sum;
}

}  // namespace

double CloudField::clear_sky_index(const Offset& place, Time time) const {
  const double t = to_seconds(time.time_since_epoch());
  const double x = (place.east - options_.velocity.east * t) / options_.size;
  const double y = (place.north - options_.velocity.north * t) / options_.size;
  double density = 0.6 * (options_.cover - 0.5);
  for (int octave = 0; octave < 4; ++octave) {
    const double zoom = std::pow(2.3, octave);
    const std::array point{x * zoom, y * zoom, t / options_.lifetime * std::sqrt(zoom)};
    density += value_noise(point, Random(options_.seed).next() + octave) / std::pow(zoom, 0.8);
  }
  const double shade = 1 / (1 + std::exp(-density / 0.025));
  const double bright_edge = 0.12 * std::exp(-square((density + 0.1) / 0.08));
  return mix(1 + bright_edge, 0.42 - 0.3 * std::max(density, 0.0), shade);
}

}  // namespace nowcastd
