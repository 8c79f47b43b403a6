#include "engine/prior/prior.hpp"

#include "engine/estimation/layer.hpp"

namespace nowcastd {
namespace {

constexpr float kTypicalError = 0.05F;  // Of the index: between a calm sky's and a broken one's.

}  // namespace

NOWCASTD_VECTORISED Prior::StationSums Prior::sum_station(const PriorCase& now) const {
  StationSums sums;
  sum_rows(&weights_[kInputs * kFirst], weights_.data(), Dense{now.station_inputs}, sums);
  return sums;
}

NOWCASTD_VECTORISED Distribution Prior::predict(const PriorCase& now, const StationSums& sums) const {
  Rectified<kFirst> first;
  sum_rows(sums.data(), &weights_[PriorCase::kStationInputs * kFirst], Dense{now.horizon_inputs},
           first.values);
  first.rectify();
  const float* const second_layer = &weights_[(kInputs + 1) * kFirst];
  Rectified<kSecond> second;
  apply_layer(second_layer, first, second.values);
  second.rectify();
  std::array<float, kOutputs> out;
  apply_layer(second_layer + (kFirst + 1) * kSecond, second, out);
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
