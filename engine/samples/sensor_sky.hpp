#pragma once

#include "engine/options.hpp"
#include "engine/solar/sky_curve.hpp"

namespace nowcastd {

/// The clear sky and the physical ceiling as an irradiance sensor sees them.
SkyCurve::Response sensor_response(const SensorOptions& sensor);
SkyCurve sensor_sky(const SensorOptions& sensor, const Atmosphere& atmosphere, Duration step, Duration reach);

}  // namespace nowcastd
