#pragma once

#include <cstdint>

#include "engine/numeric.hpp"

namespace nowcastd {

/// SplitMix64. Unlike the standard distributions, it draws the same numbers with every library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  /// Strictly between 0 and 1.
  double uniform() { return (static_cast<double>(next() >> 12) + 0.5) * 0x1p-52; }

  /// Standard normal, by Marsaglia's polar method.
  double normal() {
    while (true) {
      const double u = 2 * uniform() - 1;
      const double radius = square(u) + square(2 * uniform() - 1);
      if (radius < 1) return u * std::sqrt(-2 * std::log(radius) / radius);
    }
  }

  void persist(auto& io) { io(state_); }

 private:
  std::uint64_t state_;
};

}  // namespace nowcastd
