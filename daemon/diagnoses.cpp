#include "daemon/diagnoses.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

bool reason_adds_something(const SensorStatus& sensor) {
  using enum SensorState;
  if (sensor.state != kOk && sensor.state != kSuspect && sensor.state != kFaulty) return false;
  return sensor.reason != sensor.advice &&
         std::ranges::none_of(kQualityFaults, [&](Verdict fault) { return sensor.reason == explain(fault); });
}

}  // namespace

std::vector<std::string> diagnoses(const SiteStatus& site) {
  std::vector<std::string> lines;
  const auto add = [&](const std::string& id, std::string_view cause) {
    if (!cause.empty()) lines.push_back(fmt::format("{}/{}: {}", site.id, id, cause));
  };
  for (const SensorStatus& sensor : site.sensors) {
    add(sensor.id, sensor.advice);
    if (reason_adds_something(sensor)) add(sensor.id, sensor.reason);
  }
  for (const InverterStatus& inverter : site.inverters) add(inverter.id, inverter.reason);
  for (const OutsideStatus& source : site.outside_forecasts) {
    if (source.state == OutsideState::kWrong) add(source.id, source.reason);
  }
  return lines;
}

std::string why_unscored(const Engine& engine) {
  Duration shortest = Duration::max();
  for (const SeriesScores& one : engine.scores()) {
    if (std::ranges::any_of(one.by_horizon, &Scores::count)) return {};
    shortest = std::min(shortest, one.series->horizons[0]);
  }
  std::uint64_t used = 0;
  std::uint64_t refused = 0;
  for (std::size_t site = 0; site < engine.options().sites.size(); ++site) {
    for (const SensorStatus& sensor : engine.status(site).sensors) {
      used += sensor.count(Verdict::kAccepted);
      for (const Verdict fault : kQualityFaults) refused += sensor.count(fault);
    }
  }
  if (refused > used)
    return fmt::format("quality control refused {} of {} values, for the reasons above", refused,
                       used + refused);
  if (engine.options().reporting.from > engine.now()) return "--from is later than the end of the data";
  return fmt::format(
      "that takes two values {} apart with the sun over 5° up, and none of these {} are; use a longer file, "
      "or check the zone and the position",
      format_duration(shortest), used);
}

}  // namespace nowcastd
