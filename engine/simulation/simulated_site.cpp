#include "engine/simulation/simulated_site.hpp"

#include <algorithm>

#include "engine/estimation/random.hpp"
#include "engine/power/orientation_fit.hpp"

namespace nowcastd {

SimulatedSite::SimulatedSite(SiteOptions site, const CloudField::Options& clouds)
    : site_(with_assumed_arrays(std::move(site))),
      clouds_(clouds),
      clear_sky_(site_.atmosphere, site_.location.altitude) {}

double SimulatedSite::reading(std::size_t sensor, Time time) const {
  constexpr double kNoise = 0.002;
  const SensorOptions& options = site_.sensors.at(sensor);
  const std::int64_t parts =
      options.label == Label::kInstant ? 1 : std::min<std::int64_t>(options.interval / 1s, 15);
  double sum = 0;
  for (std::int64_t i = 0; i < parts; ++i) {
    sum += instant(options, parts == 1 ? time : time - options.interval * (2 * i + 1) / (2 * parts));
  }
  Random random(time.time_since_epoch().count() * 4099 + sensor);
  return std::round(10 * sum / parts * (1 + kNoise * random.normal())) / 10;
}

double SimulatedSite::instant(const SensorOptions& sensor, Time time) const {
  constexpr double kChannelYield = 0.2;  // Per W/m²: in A, that is a combiner box of some twenty strings.
  const Sun sun = sun_at(sensor.location, time);
  const double index = clouds_.clear_sky_index(offset_from(site_.location, sensor.location), time);
  const Irradiance sky = erbs(index * clear_sky_(sun).ghi, sun);
  switch (sensor.quantity) {
    case Quantity::kGhi: return sky.ghi;
    case Quantity::kDni: return sky.dni;
    case Quantity::kDhi: return sky.dhi;
    case Quantity::kPoaGlobal: return hay_davies(sky, sun, Mount(sensor.surface).normal(sun)).global();
    case Quantity::kPac: return metered(sensor, time, sun);
    case Quantity::kIdc:
    case Quantity::kPdc: return kChannelYield * sky.ghi;
    default: return kMissing;
  }
}

double SimulatedSite::metered(const SensorOptions& meter, Time time, const Sun& sun) const {
  const auto inverter = std::ranges::find(site_.inverters, meter.id, &InverterOptions::meter);
  if (inverter == site_.inverters.end()) return kMissing;
  const double index =
      clouds_.clear_sky_index(offset_from(site_.location, inverter->location.value_or(site_.location)), time);
  const InverterModel model(*inverter);
  return model.ac(model.dc(erbs(index * clear_sky_(sun).ghi, sun), sun, {}).total());
}

}  // namespace nowcastd
