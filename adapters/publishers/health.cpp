#include "adapters/publishers/health.hpp"

namespace nowcastd {

std::string_view site_state(const SiteStatus& site) {
  const std::size_t well = std::ranges::count(site.sensors, SensorState::kOk, &SensorStatus::state);
  if (well + std::ranges::count(site.sensors, SensorState::kSuspect, &SensorStatus::state) == 0)
    return "stale";
  const bool tripped =
      std::ranges::count(site.inverters, InverterState::kTripped, &InverterStatus::state) > 0;
  return well == site.sensors.size() && !tripped ? "ok" : "degraded";
}

}  // namespace nowcastd
