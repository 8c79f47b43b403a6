#include "engine/ensemble/case_description.hpp"

#include <algorithm>

#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

// Each input is of the order of 1. Slow ones, such as the season, would only let it memorise days.
float bounded(double value) { return static_cast<float>(std::min(std::max(value, -4.0), 4.0)); }
float difference(float value) {
  return std::copysign(std::min(2.5F * std::sqrt(std::abs(value)), 4.0F), value);
}

}  // namespace

CaseDescription::CaseDescription(const StationView& view) {
  using namespace clue;
  auto* next = clues_.begin();
  for (const Name name : {kPrevious, kBeforePrevious, kMean8, kMean40, kMean150, kMean600, kHighest, kLowest,
                          kNewest, kNeighbours, kPatchiness}) {
    *next++ = difference(view.clues[name]);
  }
  for (const Name name : {kRoughness, kUnrest2, kUnrest8, kUnrest60})
    *next++ = bounded(view.clues[name] > 0 ? std::log(static_cast<float>(view.clues[name] + 0.01)) + 2 : 0);
  for (const Name name :
       {kDiffuse, kDiffuseChange, kDiffuseJump, kDiffuseTrend, kHumidity, kHumidityTrend, kWarming}) {
    *next++ = bounded(5 * view.clues[name]);
  }
}

NOWCASTD_VECTORISED QuantileNetwork::Case CaseDescription::complete(const StationView& view,
                                                                    std::size_t horizon, double mean,
                                                                    const Opinions& opinions) const {
  const Sky& then = view.ahead[horizon];
  const double clear = view.usual_ahead[horizon].clear;
  const bool current = view.history.current();
  const double start = current ? view.history.latest() * clear / view.usual.clear : mean;
  QuantileNetwork::Case result{
      .input = {bounded(3 * (start - 0.7)), bounded(3 * (mean - 0.7)), difference(mean - start),
                difference(clear - start), difference(current ? clear - view.usual.clear : 0),
                current ? 0.0F : 2.0F, bounded(3 * (then.height - 0.5)),
                bounded(3 * (then.height - view.sky.height)), bounded(1.5 * then.day_phase),
                bounded(std::min(0.3 / std::max(then.height, 0.05), 4.0) - 1)},
      .start = static_cast<float>(start),
      .mean = static_cast<float>(mean),
      .unit = static_cast<float>(clear)};
  auto* const last = result.input.end() - opinions.size();
  std::ranges::copy(clues_, last - clues_.size());
  for (std::size_t i = 0; i < opinions.size(); ++i) last[i] = difference(opinions[i]);
  return result;
}

}  // namespace nowcastd
