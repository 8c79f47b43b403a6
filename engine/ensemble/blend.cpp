#include "engine/ensemble/blend.hpp"

namespace nowcastd {
namespace {

constexpr double kPriorScale = 0.1;

double mean_change(Values indices, std::size_t window) {
  double sum = 0;
  for (std::size_t lag = 0; lag < window; ++lag) sum += std::abs(indices[lag] - indices[lag + 1]);
  return sum / window;
}

}  // namespace

Blend::Blend(std::size_t members, TickNumber horizon)
    : combiner_(members, {.ridge = 0.5}),
      sizer_(4, {.ridge = 0.1}),
      errors_(5'000),
      now_{.gaps = std::vector<double>(members)},
      backlog_(horizon, now_) {
  for (const double z : Distribution::normal(0, 1.25).knots) errors_.add(z);
}

void Blend::learn(TickNumber tick, const StationView& view) {
  const Issued* issued = backlog_.due(tick);
  if (issued == nullptr || !known(view.index)) return;
  const double error = view.index - issued->mean;
  combiner_.learn(issued->gaps, view.index - issued->start, view.weight);
  sizer_.learn(issued->unrest, std::abs(error) - kPriorScale, view.weight);
  errors_.add(error / issued->scale);
}

Distribution Blend::predict(TickNumber tick, const StationView& view, Values means) {
  const Values indices = view.history.indices();
  now_.start = indices[0];
  std::ranges::transform(means, now_.gaps.begin(), [&](double mean) { return mean - now_.start; });
  now_.mean = now_.start + combiner_.predict(now_.gaps);
  now_.unrest = {1, std::sqrt(mean_change(indices, 2)), std::sqrt(mean_change(indices, 10)),
                 std::abs(now_.mean - now_.start)};
  now_.scale = std::clamp(kPriorScale + sizer_.predict(now_.unrest), 0.002, 0.5);
  if (Issued* issued = backlog_.issue(tick)) *issued = now_;

  Distribution result{.mean = now_.mean};
  std::ranges::transform(Distribution::kLevels, result.knots.begin(),
                         [&](double level) { return now_.mean + now_.scale * errors_.quantile(level); });
  return result;
}

}  // namespace nowcastd
