#include "engine/features/outside_tracker.hpp"

#include <utility>

namespace nowcastd {
namespace {

constexpr double kHighestOutsideIndex = 1.6;
constexpr double kBlockHours = 0.5;

constexpr double kUsefulCorrelation = 0.6;  // ρ: that of a fair day-old weather model.
constexpr double kIndependentHours = 2;
constexpr double kMostPerBlock = 3;      // One missed front must not outweigh a week.
constexpr double kMostLogOdds = 4.5;     // So that a failure shows within two or three days,
constexpr double kMostDoubt = 8;         // and its end within about a week.
constexpr double kLeastVariance = 0.03;  // Clear weeks say little of how a source does under cloud.

double index_of(const OutsideSeries::Mean& mean) {
  const double index = mean.value / mean.reference;
  return known(index) ? std::clamp(index, 0.0, kHighestOutsideIndex) : kMissing;
}

}  // namespace

double OutsideView::worth() const {
  constexpr double kLeastCorrelation = 0.1;
  return known(index) ? trust * square(square(std::max(correlation, kLeastCorrelation))) : 0;
}

OutsideView OutsideView::merged(std::span<const OutsideView> views) {
  double total = 0;
  for (const OutsideView& view : views) total += view.worth();
  if (total == 0) return {};
  OutsideView sum{.index = 0};
  using V = OutsideView;
  for (const OutsideView& view : views) {
    if (!known(view.index)) continue;
    for (double V::*part : {&V::index, &V::smooth, &V::wide, &V::change, &V::spread, &V::age,
                            &V::recent_error, &V::bias, &V::correlation, &V::trust, &V::hours})
      sum.*part += view.*part * view.worth() / total;
  }
  return sum;
}

void OutsideTracker::follow(const OutsideSeries& series, Time centre, Duration step, Time as_of,
                            double measured, double hours) {
  now_ = index_of(series.over(centre, step, as_of));
  if (!known(now_ + measured)) return;
  recent_error_.add(measured - now_, hours);
  block_ = {block_.measured + hours * measured, block_.forecast + hours * now_, block_.hours + hours};
  if (block_.hours < kBlockHours) return;
  const Block sums = std::exchange(block_, {});
  learn(sums.measured / sums.hours, sums.forecast / sums.hours, sums.hours);
}

void OutsideTracker::learn(double measured, double forecast, double hours) {
  const double dy = measured - measured_.value();
  const double dx = forecast - forecast_.value();
  const double y = dy / std::sqrt(std::max(measured_variance_.value(), kLeastVariance));
  const double x = dx / std::sqrt(std::max(forecast_variance_.value(), kLeastVariance));
  const double unexplained = 1 - square(kUsefulCorrelation);
  const double evidence =
      (square(y) - square(y - kUsefulCorrelation * x) / unexplained - std::log(unexplained)) / 2;
  log_odds_ += std::clamp(evidence, -kMostPerBlock, kMostPerBlock) * hours / kIndependentHours;
  log_odds_ = std::clamp(log_odds_, -kMostDoubt, kMostLogOdds);

  measured_.add(measured, hours);
  forecast_.add(forecast, hours);
  measured_variance_.add(square(dy), hours);
  forecast_variance_.add(square(dx), hours);
  covariance_.add(dx * dy, hours);
  hours_ += hours;
}

double OutsideTracker::correlation() const {
  return covariance_.value() / std::sqrt(measured_variance_.value() * forecast_variance_.value() + 1e-9);
}

OutsideView OutsideTracker::view(const OutsideSeries& series, Time centre, Duration width, Time as_of) const {
  const OutsideSeries::Mean mean = series.over(centre, width, as_of);
  const double index = index_of(mean);
  if (!known(index)) return {};
  return {.index = index,
          .smooth = known_or(index_of(series.over(centre, 3h, as_of)), index),
          .wide = known_or(index_of(series.over(centre, 9h, as_of)), index),
          .change = known_or(index - now_, 0),
          .spread = std::min(mean.spread / mean.reference, kHighestOutsideIndex),
          .age = to_seconds(centre - mean.received) / to_seconds(24h),
          .recent_error = recent_error_.value(),
          .bias = bias(),
          .correlation = correlation(),
          .trust = trust(),
          .hours = hours_};
}

}  // namespace nowcastd
