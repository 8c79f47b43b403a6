#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "engine/estimation/vectorised.hpp"

// What the networks' layers have in common. A layer is one row of weights per input, and then the biases.

namespace nowcastd {

/// Inputs that are seldom 0.
struct Dense {
  std::size_t size() const { return values.size(); }
  void each(auto use) const {
    for (std::size_t i = 0; i < values.size(); ++i) use(i, values[i]);
  }

  std::span<const float> values;
};

/// The outputs of a layer of rectifiers. More than half are 0, and so cost the next layer nothing.
template <std::size_t Size>
struct Rectified {
  /// Call once `values` holds the layer's sums.
  void rectify() {
    for (float& value : values) value = value > 0 ? value : 0;
    std::size_t found = 0;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Size; ++i) {  // With no branch, which would be mispredicted half the time.
      positions[found] = static_cast<std::uint16_t>(i);
      found += static_cast<std::size_t>(std::bit_cast<std::uint32_t>(values[i]) != 0);
    }
    count = found;
  }

  std::size_t size() const { return Size; }
  void each(auto use) const {
    for (std::size_t i = 0; i < count; ++i) use(positions[i], values[positions[i]]);
  }

  std::array<float, Size> values;
  std::array<std::uint16_t, Size> positions;  ///< Of those that are not 0.
  std::size_t count;
};

/// sums = start + Σ xᵢ rowᵢ
template <std::size_t Out>
void sum_rows(const float* start, const float* rows, const auto& x, std::array<float, Out>& sums) {
  constexpr std::size_t kWidth = Out / kLanes<float>;
  FloatLanes held[kWidth];  // As the argument of a template, the type would lose its attributes.
#pragma GCC unroll 16
  for (std::size_t j = 0; j < kWidth; ++j) held[j] = lanes(start)[j];
  x.each([&](std::size_t i, float input) {
    for (std::size_t j = 0; j < kWidth; ++j) held[j] += input * lanes(rows)[i * kWidth + j];
  });
#pragma GCC unroll 16
  for (std::size_t j = 0; j < kWidth; ++j) lanes(sums.data())[j] = held[j];
}

template <std::size_t Out>
void apply_layer(const float* layer, const auto& x, std::array<float, Out>& sums) {
  sum_rows(layer + x.size() * Out, layer, x, sums);
}

}  // namespace nowcastd
