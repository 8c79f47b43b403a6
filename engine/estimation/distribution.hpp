#pragma once

#include <algorithm>
#include <array>

#include "engine/numeric.hpp"

namespace nowcastd {

/// A predictive distribution: its mean, and its quantiles at fixed levels. Everything is learned at
/// these levels, so a forecast does not depend on which others a user asks for.
struct Distribution {
  static constexpr std::array kLevels{0.01, 0.025, 0.05, 0.1, 0.17, 0.25,  0.37, 0.5,
                                      0.63, 0.75,  0.83, 0.9, 0.95, 0.975, 0.99};
  static constexpr std::size_t kSize = kLevels.size();
  static constexpr std::size_t kP10 = 3;
  static constexpr std::size_t kMedian = 7;
  static constexpr std::size_t kP90 = 11;
  using Knots = std::array<double, kSize>;

  /// Between the knots of a Laplace distribution with a mean absolute value of 1.
  static constexpr std::array<float, kSize - 1> kLaplaceGaps{0.916, 0.693, 0.693, 0.531, 0.386, 0.392, 0.301,
                                                             0.301, 0.392, 0.386, 0.531, 0.693, 0.693, 0.916};

  /// The probability that each knot stands for, to integrate over the distribution.
  static constexpr Knots kMass = [] {
    Knots mass{};
    for (std::size_t i = 0; i < kSize; ++i) {
      const double below = i == 0 ? 0 : (kLevels.at(i - 1) + kLevels.at(i)) / 2;
      const double above = i + 1 == kSize ? 1 : (kLevels.at(i) + kLevels.at(i + 1)) / 2;
      mass.at(i) = above - below;
    }
    return mass;
  }();

  double mean = 0;
  Knots knots{};  ///< Never falling.

  static Distribution normal(double mean, double deviation);
  /// `error` is the mean absolute deviation.
  static Distribution laplace(double mean, double error);

  /// The empirical quantiles of `values`, which get sorted.
  static Distribution of_sample(std::span<double> values);

  /// Draws from `b` with probability `share`, and else from `a`.
  static Distribution mixture(const Distribution& a, const Distribution& b, double share);

  /// `level` is a fraction from 0.01 to 0.99.
  double quantile(double level) const { return quantile(Place(level)); }
  /// Where a level lies among the knots, to be worked out once for many distributions.
  struct Place {
    explicit Place(double fraction);
    double level;
    std::size_t below;
    double share;
  };
  double quantile(const Place& place) const {
    const double low = knots[place.below];
    const double high = knots[place.below + 1];
    return std::min(std::max(mix(low, high, place.share), low), high);
  }

  /// For a quantity that cannot be negative. Below the first knot it falls to 0 in a straight line.
  double probability_below(double value) const;

  /// Adds `factor` times another, as if the two always rose and fell together.
  void add(const Distribution& other, double factor) {
    mean += factor * other.mean;
    for (std::size_t i = 0; i < kSize; ++i) knots[i] += factor * other.knots[i];
  }

  /// Roughly adds independent normal noise of this standard deviation.
  void widen(double deviation);

  /// Multiplies by `factor`, then holds everything between 0 and `ceiling`.
  Distribution scaled(double factor, double ceiling) const;

  bool finite() const;

  void persist(auto& io) { io(mean, knots); }
};

using Places = std::span<const Distribution::Place>;
std::vector<Distribution::Place> places_of(Values percents);

/// The inverse of the standard normal distribution function.
double normal_quantile(double level);

double normal_cdf(double z);

}  // namespace nowcastd
