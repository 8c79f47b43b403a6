#include "engine/solar/surface.hpp"

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

/// Where a tracker's surface turns toward at positive angles.
Direction sideways(const Tracker& tracker) { return Direction::from_angles(90, tracker.axis_azimuth + 90); }

}  // namespace

double Tracker::angle(const Direction& sun) const {
  if (sun.up <= 0) return 0;
  double ideal =
      std::atan2(sun.dot(sideways(*this)), sun.dot(Direction::from_angles(axis_tilt, axis_azimuth)));
  const double clearance = std::abs(std::cos(ideal)) / gcr;  // Below 1, the rows would shade each other.
  if (backtrack && clearance < 1) ideal -= std::copysign(std::acos(clearance), ideal);
  return std::clamp(degrees(ideal), -max_angle, max_angle);
}

bool Surface::resembles(const Surface& other, double within_degrees) const {
  if (tracker || other.tracker) return tracker && other.tracker;
  return Direction::from_angles(tilt, azimuth).dot(Direction::from_angles(other.tilt, other.azimuth)) >
         std::cos(radians(within_degrees));
}

Mount::Mount(const Surface& surface)
    : tracker_(surface.tracker),
      at_rest_(tracker_ ? Direction::from_angles(tracker_->axis_tilt, tracker_->axis_azimuth)
                        : Direction::from_angles(surface.tilt, surface.azimuth)) {}

Direction Mount::normal(const Sun& sun) const {
  if (!tracker_) return at_rest_;
  const double angle = radians(tracker_->angle(sun.apparent));
  const Direction side = sideways(*tracker_);
  const auto turned = [&](double Direction::*part) {
    return std::cos(angle) * at_rest_.*part + std::sin(angle) * side.*part;
  };
  return {turned(&Direction::east), turned(&Direction::north), turned(&Direction::up)};
}

double plane_reference(const Irradiance& clear, const Sun& sun, const Direction& normal) {
  return std::max(hay_davies(clear, sun, normal).global(), bright_diffuse(clear) * (1 + normal.up) / 2);
}

}  // namespace nowcastd
