#include "engine/solar/sky_curve.hpp"

#include <algorithm>
#include <bit>

namespace nowcastd {
namespace {

void accumulate(Sky& sum, const Sky& sky, double weight) {
  sum.clear += weight * sky.clear;
  sum.diffuse += weight * sky.diffuse;
  sum.reference += weight * sky.reference;
  sum.ceiling += weight * sky.ceiling;
  sum.height += weight * sky.height;
  sum.east += weight * sky.east;
  sum.day_phase += weight * sky.day_phase;
}

}  // namespace

SkyCurve::SkyCurve(const Location& location, const Atmosphere& atmosphere, Response response, Duration step,
                   Duration reach)
    : location_(location),
      clear_sky_(atmosphere, location.altitude),
      response_(std::move(response)),
      spacing_(step < 10min ? 1min : 3min),
      knots_(std::bit_ceil(static_cast<std::size_t>((reach + 2 * step) / spacing_ + 4))) {}

const Sky& SkyCurve::knot(TickNumber number) {
  Knot& slot = knots_[static_cast<std::size_t>(number) & (knots_.size() - 1)];
  if (slot.number != number) {
    const Sun sun = sun_at(location_, end_of(number, spacing_));
    slot = {number, response_(sun, clear_sky_(sun))};
    slot.sky.height = sun.apparent.up;
    slot.sky.east = sun.apparent.east;
    slot.sky.day_phase = sun.day_phase;
  }
  return slot.sky;
}

Sky SkyCurve::at(Time time) {
  const TickNumber before = tick_ended_by(time, spacing_);
  const double share = to_seconds(time - end_of(before, spacing_)) / to_seconds(spacing_);
  if (share == 0) return knot(before);
  Sky sky;
  accumulate(sky, knot(before), 1 - share);
  accumulate(sky, knot(before + 1), share);
  return sky;
}

Sky SkyCurve::over(const Window& window) {
  if (window.width <= spacing_) return at(window.centre);
  const std::int64_t points = std::min(window.count, window.width / spacing_);
  Sky sky;
  for (std::int64_t i = 0; i < points; ++i) {
    accumulate(sky, at(window.centre + window.width * (2 * i + 1 - points) / (2 * points)), 1.0 / points);
  }
  return sky;
}

}  // namespace nowcastd
