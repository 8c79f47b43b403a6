#include "daemon/diagnoses.hpp"

#include <fmt/core.h>

#include <algorithm>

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

}  // namespace nowcastd
