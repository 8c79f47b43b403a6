#pragma once

#include <fmt/core.h>

#include "engine/solar/surface.hpp"

namespace nowcastd {

inline std::string location_text(const Location& place) {
  return fmt::format("{:g}° {}, {:g}° {}, {:g} m", std::abs(place.latitude), place.latitude < 0 ? 'S' : 'N',
                     std::abs(place.longitude), place.longitude < 0 ? 'W' : 'E', place.altitude);
}

inline std::string surface_text(const Surface& surface) {
  return surface.tracker ? "on trackers"
                         : fmt::format("tilted {:g}° toward {:g}°", surface.tilt, surface.azimuth);
}

}  // namespace nowcastd
