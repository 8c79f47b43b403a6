#include "engine/ensemble/case_description.hpp"

namespace nowcastd {

QuantileNetwork::Case describe_case(const StationView& view, std::size_t horizon, double mean,
                                    Values opinions) {
  using namespace clue;
  const Sky& then = view.ahead[horizon];
  const double clear = view.usual_ahead[horizon].clear;
  const bool current = view.history.current();
  const double start = current ? view.history.latest() * clear / view.usual.clear : mean;
  QuantileNetwork::Case result{.start = static_cast<float>(start),
                               .mean = static_cast<float>(mean),
                               .unit = static_cast<float>(clear)};

  // Each input is of the order of 1. Slow ones, such as the season, would only let it memorise days.
  auto* next = result.input.begin();
  const auto put = [&](double value) { *next++ = static_cast<float>(std::clamp(value, -4.0, 4.0)); };
  const auto put_difference = [&](double value) { put(2.5 * signed_root(value)); };
  put(3 * (start - 0.7));
  put(3 * (mean - 0.7));
  put_difference(mean - start);
  put_difference(clear - start);
  put_difference(current ? clear - view.usual.clear : 0);
  put(current ? 0 : 2);
  put(3 * (then.height - 0.5));
  put(3 * (then.height - view.sky.height));
  put(1.5 * then.day_phase);
  put(std::min(0.3 / std::max(then.height, 0.05), 4.0) - 1);
  for (const Name name : {kPrevious, kBeforePrevious, kMean8, kMean40, kMean150, kMean600, kHighest, kLowest,
                          kNewest, kNeighbours, kPatchiness}) {
    put_difference(view.clues[name]);
  }
  for (const Name name : {kRoughness, kUnrest2, kUnrest8, kUnrest60}) {
    put(view.clues[name] > 0 ? std::log(static_cast<float>(view.clues[name] + 0.01)) + 2 : 0);
  }
  for (const Name name :
       {kDiffuse, kDiffuseChange, kDiffuseJump, kDiffuseTrend, kHumidity, kHumidityTrend, kWarming}) {
    put(5 * view.clues[name]);
  }
  for (const double opinion :
       opinions.first(std::min<std::size_t>(opinions.size(), result.input.end() - next)))
    put_difference(opinion);
  return result;
}

}  // namespace nowcastd
