#include "engine/outlook/energy_sum.hpp"

namespace nowcastd {
namespace {

// a and τ, which hold P10 to P90 of the benchmark's days before any feedback.
constexpr double kDayCorrelation = 0.3;
constexpr double kCorrelationHours = 2;

// Per outcome. A day has about six, so a stretch settles within two months.
constexpr double kStretchGain = 0.02;
constexpr double kShiftGain = 0.002;
constexpr double kEnergyMissRate = 0.1;
constexpr double kMostEnergyStretch = 2.5;
constexpr double kMostShift = 0.2;

}  // namespace

Energy EnergySum::over(std::span<const Outlook::Row> rows, Duration step, Time from, Time to) const {
  const double kept = std::exp(-to_seconds(step) / to_seconds(1h) / kCorrelationHours);
  Distribution sum;
  double widths = 0;
  double earlier = 0;  // The widths before a row, each times its correlation with it.
  double passing = 0;  // Σᵢⱼ exp(-Δt / τ) wᵢ wⱼ
  for (const Outlook::Row& row : rows) {
    const double hours = to_seconds(std::min(row.end, to) - std::max(row.end - step, from)) / to_seconds(1h);
    if (hours <= 0) continue;
    sum.add(row.value, hours);
    const double width = hours * (row.value.knots[Distribution::kP90] - row.value.knots[Distribution::kP10]);
    widths += width;
    passing += width * (width + 2 * earlier);
    earlier = kept * (earlier + width);
  }
  const double shrink = widths > 0 ? std::sqrt(mix(passing / square(widths), 1, kDayCorrelation)) : 1;
  const auto shrunk = [&](std::size_t knot) { return mix(sum.mean, sum.knots[knot], shrink); };
  const double median = shrunk(Distribution::kMedian);
  Energy energy{.mean = sum.mean,
                .p10 = std::max(mix(median, shrunk(Distribution::kP10), lower_), 0.0),
                .p90 = mix(median, shrunk(Distribution::kP90), upper_)};
  energy.p50 = std::clamp(median + shift_ * shrink * widths, energy.p10, std::max(energy.p10, energy.p90));
  return energy;
}

void EnergySum::learn(const Energy& said, double truth) {
  const auto stretch = [](double& side, bool missed) {
    side = std::clamp(side * (1 + kStretchGain * ((missed ? 1 : 0) - kEnergyMissRate)),
                      1 / kMostEnergyStretch, kMostEnergyStretch);
  };
  stretch(lower_, truth < said.p10);
  stretch(upper_, truth > said.p90);
  shift_ = std::clamp(shift_ + (truth > said.p50 ? kShiftGain : -kShiftGain), -kMostShift, kMostShift);
}

}  // namespace nowcastd
