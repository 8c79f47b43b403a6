#include "adapters/survey/trace.hpp"

namespace nowcastd {
namespace {

constexpr double kSpike = 10;               // Times the P90 of the values above 0.
constexpr double kLongestCounterGap = 1.5;  // In spacings. The energy of a longer one has no time of day.

}  // namespace

Trace::Trace(const FileColumn& column, const Reading& reading, const Timing& timing, std::size_t most) {
  const Label label = reading.is_counter ? Label::kEnd : timing.label;
  const std::size_t every = column.cells.size() / most + 1;
  spacing = reading.interval * column.stride * every;
  width = reading.is_counter ? spacing : (label == Label::kInstant ? 0ms : reading.interval);
  for (std::size_t i = 0; i < column.cells.size(); i += every) {
    const Time written = column.cells[i].written(timing.order);
    const auto instants = written == kNever ? std::nullopt : timing.zone.instants(written);
    if (!instants) continue;
    const Time stamp = instants->first;
    points.push_back({stamp, stamp + (label == Label::kStart ? width : -width) / 2,
                      reading.scale * column.cells[i].value});
  }
  std::ranges::stable_sort(points, {}, &Point::stamp);
  if (!reading.is_counter) return;

  std::vector<Point> powers;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double seconds = to_seconds(points[i].stamp - points[i - 1].stamp);
    const double energy = points[i].value - points[i - 1].value;
    if (seconds > 0 && seconds < kLongestCounterGap * to_seconds(spacing) && energy >= 0)
      powers.push_back({points[i].stamp, points[i].centre, energy * 3600 / seconds});
  }
  points = std::move(powers);
}

const Trace::Point& Trace::peak() const {
  std::vector<double> positive;
  for (const Point& point : points) {
    if (point.value > 0) positive.push_back(point.value);
  }
  const double most = kSpike * known_or(quantile_of(std::move(positive), 0.9), 0);
  return *std::ranges::max_element(
      points, {}, [&](const Point& point) { return point.value > most ? -kInfinity : point.value; });
}

double quantile_of(std::vector<double> values, double share) {
  if (values.empty()) return kMissing;
  const auto nth = values.begin() + std::lround(share * (values.size() - 1));
  std::ranges::nth_element(values, nth);
  return *nth;
}

}  // namespace nowcastd
