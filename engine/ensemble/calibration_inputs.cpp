#include "engine/ensemble/calibration_inputs.hpp"

#include "engine/estimation/vectorised.hpp"
#include "engine/features/input_scaling.hpp"

namespace nowcastd {
namespace {

// The features, by how they are scaled.
constexpr std::array kDifferences{feature::kPrevious,   feature::kBeforePrevious, feature::kMean8,
                                  feature::kMean40,     feature::kMean150,        feature::kMean600,
                                  feature::kHighest,    feature::kLowest,         feature::kNewest,
                                  feature::kNeighbours, feature::kNeighbourSpread};
constexpr std::array kVariabilities{feature::kRoughness, feature::kVariability2, feature::kVariability8,
                                    feature::kVariability60};
constexpr std::array kAir{feature::kDiffuse,      feature::kDiffuseChange, feature::kDiffuseJump,
                          feature::kDiffuseTrend, feature::kHumidity,      feature::kHumidityTrend,
                          feature::kWarming};
constexpr std::size_t kSituationInputs = 10;

constexpr float kInTheDark = 2;

}  // namespace

std::vector<std::string> CalibrationInputs::names(std::span<const std::string> terms) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < kSituationInputs; ++i) names.push_back("situation" + std::to_string(i));
  for (const auto group :
       std::initializer_list<std::span<const feature::Name>>{kDifferences, kVariabilities, kAir}) {
    for (const feature::Name name : group) names.push_back("feature" + std::to_string(name));
  }
  names.insert(names.end(), terms.begin(), terms.end());
  return names;
}

CalibrationInputs::CalibrationInputs(const StationView& view) {
  static_assert(kDifferences.size() + kVariabilities.size() + kAir.size() ==
                std::tuple_size_v<decltype(features_)>);
  auto* next = features_.begin();
  for (const feature::Name name : kDifferences) *next++ = scaled::difference(view.features[name]);
  for (const feature::Name name : kVariabilities) *next++ = scaled::variability(view.features[name]);
  for (const feature::Name name : kAir) *next++ = scaled::air(view.features[name]);
}

NOWCASTD_VECTORISED void CalibrationInputs::complete(const StationView& view, std::size_t horizon,
                                                     double mean, std::span<const float> terms,
                                                     QuantileNetwork::Case& result) const {
  const Sky& then = view.ahead[horizon];
  const double clear = view.usual_ahead[horizon].clear;
  const bool current = view.history.current();
  const double start = current ? view.history.latest() * clear / view.usual.clear : mean;
  const std::array<float, kSituationInputs> situation{
      scaled::index(start),
      scaled::index(mean),
      scaled::difference(mean - start),
      scaled::difference(clear - start),
      scaled::difference(current ? clear - view.usual.clear : 0),
      current ? 0 : kInTheDark,
      scaled::height(then.height),
      scaled::bounded(scaled::kLevelGain * (then.height - view.sky.height)),
      scaled::day_phase(then.day_phase),
      scaled::air_mass(then.height)};

  float* next = std::ranges::copy(situation, result.input.data()).out;
  next = std::ranges::copy(features_, next).out;
  for (std::size_t i = 0; i < terms.size(); ++i) next[i] = scaled::difference(terms[i]);
  result.start = static_cast<float>(start);
  result.mean = static_cast<float>(mean);
  result.unit = static_cast<float>(clear);
}

}  // namespace nowcastd
