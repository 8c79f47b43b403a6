#include "engine/prior/prior.hpp"

#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

constexpr float kTypicalError = 0.05F;  // Of the index: between a calm sky's and a broken one's.

/// sums += Σ xᵢ rowᵢ. Returns where the rows end.
template <std::size_t Out>
const float* add_rows(const float* rows, std::span<const float> x, std::array<float, Out>& sums) {
  constexpr std::size_t kWidth = Out / kLanes<float>;
  FloatLanes held[kWidth];
  for (std::size_t j = 0; j < kWidth; ++j) held[j] = lanes(sums.data())[j];
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j < kWidth; ++j) held[j] += x[i] * lanes(rows)[i * kWidth + j];
  }
  for (std::size_t j = 0; j < kWidth; ++j) lanes(sums.data())[j] = held[j];
  return rows + x.size() * Out;
}

/// Completes a layer whose `sums` may hold a part of it already. Returns where its weights end.
template <std::size_t Out>
const float* add_layer(const float* rows, std::span<const float> x, std::array<float, Out>& sums) {
  return add_rows(add_rows(rows, x, sums), std::array{1.0F}, sums);
}

void rectify(std::span<float> values) {
  for (float& value : values) value = value > 0 ? value : 0;
}

}  // namespace

NOWCASTD_VECTORISED Prior::StationSums Prior::sum_station(const PriorCase& now) const {
  StationSums sums{};
  add_rows(weights_.data(), now.station_inputs, sums);
  return sums;
}

NOWCASTD_VECTORISED Distribution Prior::predict(const PriorCase& now, const StationSums& sums) const {
  StationSums first = sums;
  const float* next = add_layer(&weights_[PriorCase::kStationInputs * kFirst], now.horizon_inputs, first);
  rectify(first);
  std::array<float, kSecond> second{};
  next = add_layer(next, first, second);
  rectify(second);
  std::array<float, kOutputs> out{};
  add_layer(next, second, out);
  return shape(now, out);
}

Distribution Prior::shape(const PriorCase& now, Outputs out) {
  constexpr std::size_t kMedian = Distribution::kMedian;
  std::array<float, kGaps> gaps{};
  for (std::size_t i = 0; i < kGaps; ++i)
    gaps[i] = kTypicalError * Distribution::kLaplaceGaps[i] * rough_exp(out[i] + kWidthGain * out[kWidth]);

  Distribution result{.mean = now.start};
  Distribution::Knots& knots = result.knots;
  knots[kMedian] =
      now.start + out[kShift] * (gaps[kMedian - 2] + gaps[kMedian - 1] + gaps[kMedian] + gaps[kMedian + 1]);
  for (std::size_t j = 0; j < PriorCase::kAnchors; ++j) {
    knots[kMedian] += out[kMedianAnchors + j] * now.anchors[j];
    result.mean += out[kMeanAnchors + j] * now.anchors[j];
  }
  for (std::size_t i = kMedian; i < kGaps; ++i) knots[i + 1] = knots[i] + gaps[i];
  for (std::size_t i = kMedian; i > 0; --i) knots[i - 1] = knots[i] - gaps[i - 1];
  return result;
}

}  // namespace nowcastd
