#include "engine/pipeline/outside_sky.hpp"

#include "engine/power/inverter_model.hpp"
#include "engine/samples/sensor_sky.hpp"

namespace nowcastd {
namespace {

constexpr double kRatedLight = 1000;       // W/m²
constexpr double kBrightCloudYield = 0.8;  // Of the horizontal diffuse light.
constexpr Duration kSkyStep = 15min;       // Its knots are then 3 min apart.

}  // namespace

std::optional<SkyCurve> outside_sky(const SiteOptions& site, const OutsideOptions& source) {
  if (!source.is_light()) return std::nullopt;
  if (source.quantity != Quantity::kPac) {
    SkyCurve::Response respond = sensor_response({.quantity = source.quantity});
    const auto bounded = [respond](const Sun& sun, const Irradiance& clear) {
      Sky sky = respond(sun, clear);
      sky.clear = std::max(sky.clear, sky.reference);
      return sky;
    };
    return SkyCurve(site.location, site.atmosphere, bounded, kSkyStep, 0ms);
  }
  const std::vector<InverterModel> models(site.inverters.begin(), site.inverters.end());
  const auto plant = [models](const Sun& sun, const Irradiance& clear) {
    Sky sky;
    for (const InverterModel& model : models) {
      const double per_light = model.options().pdc0() / kRatedLight;
      sky.reference += model.ac(
          std::max(model.dc(clear, sun, {}).total(), per_light * kBrightCloudYield * bright_diffuse(clear)));
      sky.clear += per_light * (clear.dni + clear.dhi);
      sky.ceiling += model.options().pac0;
    }
    return sky;
  };
  return SkyCurve(site.location, site.atmosphere, plant, kSkyStep, 0ms);
}

}  // namespace nowcastd
