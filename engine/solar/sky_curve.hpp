#pragma once

#include <functional>
#include <vector>

#include "engine/solar/clear_sky.hpp"

namespace nowcastd {

/// What a clear sky gives one sensor or inverter, in its own unit, and where the sun then stands.
struct Sky {
  double clear = 0;
  double diffuse = 0;    ///< The part of `clear` that does not come straight from the sun.
  double reference = 0;  ///< What an index of 1 means. Above `clear` where clouds can add much light.
  double ceiling = 0;    ///< The most that is physically possible.
  double height = 0;     ///< Sine of the sun's apparent elevation.
  double east = 0;       ///< Eastward part of the sun's direction: positive before noon.
  double day_phase = 0;
  double headroom = 1;  ///< `reference` as it would be without clipping, over what it is. Not saved.

  void persist(auto& io) { io(clear, diffuse, reference, ceiling, height, east, day_phase); }
};

/// The sine of 5°. Forecasts for a lower sun are not judged.
inline constexpr double kLowestScoredSun = 0.087156;

/// When the readings of a tick were or will be taken: `count` evenly spaced instants that stand for a
/// stretch of `width` about `centre`.
struct Window {
  Time centre;
  Duration width{};
  std::int64_t count = 1;

  bool operator==(const Window&) const = default;
};

/// The clear sky of one series through time, interpolated between cached knots so that a tick costs no
/// trigonometry.
class SkyCurve {
 public:
  /// Fills in all but the sun's position.
  using Response = std::function<Sky(const Sun&, const Irradiance& clear)>;

  /// Sized for windows of about `step`, asked for up to `reach` ahead.
  SkyCurve(const Location& location, const Atmosphere& atmosphere, Response response, Duration step,
           Duration reach);

  Sky at(Time time);
  Sky over(const Window& window);

 private:
  struct Knot {
    TickNumber number = std::numeric_limits<TickNumber>::min();
    Sky sky;
  };

  const Sky& knot(TickNumber number);

  Location location_;
  ClearSky clear_sky_;
  Response response_;
  Duration spacing_;
  std::vector<Knot> knots_;
};

}  // namespace nowcastd
