#include <cmath>

#include "engine/option_text.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

using namespace option_text;

void check_surface(const Surface& surface, double latitude, const std::string& path,
                   std::vector<std::string>& found) {
  const double poleward = Direction::from_angles(90, surface.azimuth).north * (latitude < 0 ? -1 : 1);
  if (!surface.tracker && surface.tilt >= 10 && std::abs(latitude) > 15 && poleward > 0.6) {
    found.push_back(path + ".surface_azimuth: " + text(surface.azimuth) +
                    " faces the pole; azimuth runs clockwise from north, so south is 180, and southern "
                    "latitudes are negative");
  }
}

void check_inverter(const InverterOptions& inverter, const SiteOptions& site, const std::string& path,
                    std::vector<std::string>& found) {
  const double ratio = inverter.pdc0() / inverter.pac0;
  if (inverter.pac0 < 1000 && inverter.pdc0() < 1000) {
    found.push_back(path + ".pac0: " + text(inverter.pac0) +
                    " W is a panel or two; if you meant kW, multiply it and pdc0 by 1000");
  }
  if (!inverter.arrays.empty() && (ratio < 0.5 || ratio > 2)) {
    found.push_back(path + ".pac0: the arrays have " + text(std::round(100 * ratio) / 100) +
                    " times its power, where 0.9 to 1.6 is usual; check both");
  }
  if (inverter.location && distance(offset_from(site.location, *inverter.location), {}) > 50'000) {
    found.push_back(path +
                    ": it lies over 50 km from its site; check the signs, or make it a site of its own");
  }
  for (std::size_t i = 0; i < inverter.arrays.size(); ++i) {
    check_surface(inverter.arrays[i].surface, site.location.latitude, item(path + ".arrays", i), found);
  }
}

}  // namespace

std::vector<std::string> warnings(const EngineOptions& options) {
  std::vector<std::string> found;
  for (std::size_t s = 0; s < options.sites.size(); ++s) {
    const SiteOptions& site = options.sites[s];
    for (std::size_t i = 0; i < site.sensors.size(); ++i) {
      const std::string path = item(item("sites", s) + ".sensors", i);
      check_surface(site.sensors[i].surface, site.location.latitude, path, found);
      if (distance(offset_from(site.location, site.sensors[i].location), {}) > 500'000) {
        found.push_back(path +
                        ": it lies over 500 km from its site; check the signs of its latitude and longitude");
      }
    }
    for (std::size_t i = 0; i < site.inverters.size(); ++i)
      check_inverter(site.inverters[i], site, item(item("sites", s) + ".inverters", i), found);
  }
  return found;
}

}  // namespace nowcastd
