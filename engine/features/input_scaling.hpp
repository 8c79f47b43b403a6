#pragma once

#include "engine/numeric.hpp"

/// Centres and gains that bring each kind of a neural network's input to a spread of about 1.
namespace nowcastd::scaled {

inline constexpr double kBound = 4;  // What a stored byte holds.

inline float bounded(double value) { return static_cast<float>(std::min(std::max(value, -kBound), kBound)); }

inline constexpr double kLevelGain = 3;

inline float index(double value) {
  constexpr double kTypicalIndex = 0.7;
  return bounded(kLevelGain * (value - kTypicalIndex));
}

/// Of the sine of the sun's elevation.
inline float height(double sine) {
  constexpr double kTypicalHeight = 0.5;
  return bounded(kLevelGain * (sine - kTypicalHeight));
}

inline float air_mass(double sine) {
  constexpr double kTypicalLowSun = 0.3;
  constexpr double kLowestSun = 0.05;
  return bounded(std::min(kTypicalLowSun / std::max(sine, kLowestSun), kBound) - 1);
}

inline float day_phase(double phase) {
  constexpr double kPhaseGain = 1.5;
  return bounded(kPhaseGain * phase);
}

/// Of two indices. The root tells small differences apart, which matter most under a calm sky.
inline float difference(float value) {
  constexpr float kDifferenceGain = 2.5F;
  return std::copysign(std::min(kDifferenceGain * std::sqrt(std::abs(value)), float{kBound}), value);
}

/// Of a typical change or error of the index.
inline float variability(double value) {
  constexpr double kCalmVariability = 0.01;  // Sensor noise, which keeps the logarithm finite.
  constexpr float kTypicalLog = -2;
  return value <= 0 ? 0 : bounded(std::log(static_cast<float>(value + kCalmVariability)) - kTypicalLog);
}

/// Of the features of the air and the diffuse light.
inline float air(double value) {
  constexpr double kAirGain = 5;
  return bounded(kAirGain * value);
}

}  // namespace nowcastd::scaled
