#include "engine/estimation/distribution.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

#include "engine/estimation/vectorised.hpp"

namespace nowcastd {

double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

double normal_quantile(double level) {
  // Newton's method. The distribution function bends away from 0, so steps from there never overshoot.
  double z = 0;
  for (int i = 0; i < 100; ++i) {
    const double density = std::exp(-square(z) / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
    const double step = (level - normal_cdf(z)) / density;
    z += step;
    if (std::abs(step) < 1e-12) break;
  }
  return z;
}

Distribution Distribution::normal(double mean, double deviation) {
  static constexpr Knots kStandard{-2.326348, -1.959964, -1.644854, -1.281552, -0.954165,
                                   -0.674490, -0.331853, 0,         0.331853,  0.674490,
                                   0.954165,  1.281552,  1.644854,  1.959964,  2.326348};
  Distribution result{.mean = mean};
  std::ranges::transform(kStandard, result.knots.begin(), [&](double z) { return mean + deviation * z; });
  return result;
}

Distribution Distribution::laplace(double mean, double error) {
  Distribution result{mean};
  result.knots[kMedian] = mean;
  for (std::size_t i = kMedian; i + 1 < kSize; ++i) {
    result.knots[i + 1] = result.knots[i] + error * kLaplaceGaps[i];
    result.knots[kSize - 2 - i] = 2 * mean - result.knots[i + 1];
  }
  return result;
}

Distribution Distribution::of_sample(std::span<double> values) {
  std::ranges::sort(values);
  Distribution result{.mean = std::accumulate(values.begin(), values.end(), 0.0) / values.size()};
  std::ranges::transform(kLevels, result.knots.begin(), [&](double level) {
    const double rank = level * (values.size() - 1);
    const auto below = static_cast<std::size_t>(rank);
    return mix(values[below], values[std::min(below + 1, values.size() - 1)], rank - below);
  });
  return result;
}

Distribution Distribution::mixture(const Distribution& a, const Distribution& b, double share) {
  Distribution result{.mean = mix(a.mean, b.mean, share)};
  for (std::size_t i = 0; i < kSize; ++i) {
    double low = std::min(a.knots[i], b.knots[i]);
    double high = std::max(a.knots[i], b.knots[i]);
    for (int halving = 0; halving < 24; ++halving) {
      const double middle = (low + high) / 2;
      (mix(a.probability_below(middle), b.probability_below(middle), share) < kLevels[i] ? low : high) =
          middle;
    }
    result.knots[i] = std::max(low, i > 0 ? result.knots[i - 1] : low);
  }
  return result;
}

double Distribution::probability_below(double value) const {
  if (value <= 0) return 0;
  const std::size_t above = std::ranges::lower_bound(knots, value) - knots.begin();
  if (above == kSize) return 1;
  if (above == 0) return kLevels[0] * value / knots[0];
  return mix(kLevels[above - 1], kLevels[above],
             (value - knots[above - 1]) / (knots[above] - knots[above - 1]));
}

Distribution::Place::Place(double fraction) : level(fraction) {
  // Every knot's level is a whole number of half percents.
  static constexpr auto kKnotBelow = [] {
    std::array<std::uint8_t, 201> table{};
    for (std::size_t i = 0; i < table.size(); ++i) {
      while (table[i] + 2U < kSize && kLevels[table[i] + 1] < (i + 0.5) / 200) ++table[i];
    }
    return table;
  }();
  below = kKnotBelow[static_cast<std::size_t>(std::clamp(level, 0.0, 1.0) * 200)];
  share = (level - kLevels[below]) / (kLevels[below + 1] - kLevels[below]);
}

std::vector<Distribution::Place> places_of(Values percents) {
  std::vector<Distribution::Place> places;
  for (const double percent : percents) places.emplace_back(percent / 100);
  return places;
}

void Distribution::widen(double deviation) {
  const Knots noise = normal(0, deviation).knots;
  const double median = knots[kMedian];
  for (std::size_t i = 0; i < kSize; ++i) {
    knots[i] = median + (i < kMedian ? -1 : 1) * std::sqrt(square(knots[i] - median) + square(noise[i]));
  }
}

NOWCASTD_VECTORISED Distribution Distribution::scaled(double factor, double ceiling) const {
  const auto scale = [&](double value) { return std::min(std::max(0.0, value * factor), ceiling); };
  Distribution result{.mean = scale(mean)};
  std::ranges::transform(knots, result.knots.begin(), scale);
  return result;
}

bool Distribution::finite() const { return known(std::accumulate(knots.begin(), knots.end(), mean)); }

}  // namespace nowcastd
