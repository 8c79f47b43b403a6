#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/prior/prior_case.hpp"

namespace nowcastd {

/// What skies have in common: a multilayer perceptron that was trained beforehand, on many stations, steps
/// and horizons, and is shared by all sites. The form is ours. With the case's anchors a, its outputs o give
///
///     median      = start + Σ oⱼ aⱼ + o_shift · (P75 - P25)
///     qᵢ₊₁ - qᵢ   = typical gapᵢ · exp(oᵢ + 2 o_width)
///     mean        = start + Σ o′ⱼ aⱼ
///
/// It was shown sites of every age, so it also knows how far to trust what a site's own models say.
class Prior {
 public:
  static constexpr std::size_t kInputs = PriorCase::kStationInputs + PriorCase::kHorizonInputs;
  static constexpr std::size_t kFirst = 96;  ///< Rectifiers in each hidden layer.
  static constexpr std::size_t kSecond = 48;
  static constexpr std::size_t kGaps = Distribution::kSize - 1;
  enum Output : std::size_t {
    kWidth = kGaps,
    kShift,

    kMedianAnchors,
    kMeanAnchors = kMedianAnchors + PriorCase::kAnchors,
  };
  static constexpr std::size_t kOutputs = kMeanAnchors + PriorCase::kAnchors;
  static constexpr float kWidthGain = 2;

  /// Each layer is one row of weights per input, and then the biases.
  static constexpr std::size_t kWeights =
      (kInputs + 1) * kFirst + (kFirst + 1) * kSecond + (kSecond + 1) * kOutputs;

  using Weights = std::span<const float, kWeights>;
  using Outputs = std::span<const float, kOutputs>;
  /// The first layer's biases and sums over a station's inputs, which serve every horizon.
  using StationSums = std::array<float, kFirst>;

  /// The weights must outlive it.
  explicit Prior(Weights weights) : weights_(weights) {}
  /// The one that is compiled into the program.
  static const Prior& shipped();

  StationSums sum_station(const PriorCase& now) const;
  /// Not yet held between 0 and a ceiling.
  Distribution predict(const PriorCase& now, const StationSums& sums) const;

  static Distribution shape(const PriorCase& now, Outputs out);

 private:
  Weights weights_;
};

/// Takes the place of the shipped prior while a new one is made, and is shown what that will be shown.
class PriorTraining {
 public:
  virtual ~PriorTraining() = default;

  virtual const Prior& prior() const = 0;
  /// Once a tick for each layout, before its cases.
  virtual void observe(const Layout& layout, const ModelInputs& inputs) = 0;
  /// Only the horizon's part of `now` is the station's.
  virtual void record(const Layout& layout, std::size_t station, std::size_t horizon, const StationView& view,
                      const PriorCase::Target& target, const PriorCase& now) = 0;
};

}  // namespace nowcastd
