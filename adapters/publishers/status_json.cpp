#include "adapters/publishers/status_json.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

using Json = nlohmann::ordered_json;

Json time_or_null(Time time) { return time == kNever ? Json() : Json(format_time(time)); }

Json text_or_null(std::string_view text) { return text.empty() ? Json() : Json(text); }

Json sensor_json(const SensorStatus& sensor) {
  Json counts;
  for (std::size_t i = 0; i < kVerdictNames.size(); ++i)
    counts[std::string(kVerdictNames[i])] = sensor.counts[i];
  return {{"id", sensor.id},
          {"state", name_of(sensor.state)},
          {"reason", text_or_null(sensor.reason)},
          {"last_time", time_or_null(sensor.last_time)},
          {"last_value", sensor.last_value},
          {"counts", counts}};
}

std::string_view site_state(const SiteStatus& site) {
  const std::size_t well = std::ranges::count(site.sensors, SensorState::kOk, &SensorStatus::state);
  if (well + std::ranges::count(site.sensors, SensorState::kSuspect, &SensorStatus::state) == 0)
    return "stale";
  const bool tripped =
      std::ranges::count(site.inverters, InverterState::kTripped, &InverterStatus::state) > 0;
  return well == site.sensors.size() && !tripped ? "ok" : "degraded";
}

}  // namespace

std::string status_topic(const SiteStatus& site) { return "status/" + std::string(site.id) + "/"; }

std::string status_json(const SiteStatus& site, const DaemonStatus& daemon, Time now) {
  Json json{{"schema", 1},
            {"site", site.id},
            {"time", format_time(now)},
            {"clock", time_or_null(site.clock)},
            {"status", site_state(site)},
            {"broker_connected", daemon.broker_connected},
            {"shed", daemon.shed},
            {"model_resets", site.model_resets},
            {"sensors", Json::array()},
            {"inverters", Json::array()}};
  for (const SensorStatus& sensor : site.sensors) json["sensors"].push_back(sensor_json(sensor));
  for (const InverterStatus& inverter : site.inverters) {
    json["inverters"].push_back({{"id", inverter.id},
                                 {"state", name_of(inverter.state)},
                                 {"reason", text_or_null(inverter.reason)},
                                 {"performance", inverter.performance}});
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace nowcastd
