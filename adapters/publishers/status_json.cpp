#include "adapters/publishers/status_json.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

using OrderedJson = nlohmann::ordered_json;

OrderedJson time_or_null(Time time) {
  return time == kNever ? OrderedJson() : OrderedJson(format_time(time));
}

OrderedJson text_or_null(std::string_view text) { return text.empty() ? OrderedJson() : OrderedJson(text); }

OrderedJson sensor_json(const SensorStatus& sensor) {
  OrderedJson counts;
  for (std::size_t i = 0; i < kVerdictNames.size(); ++i)
    counts[std::string(kVerdictNames[i])] = sensor.counts[i];
  return {{"id", sensor.id},
          {"state", name_of(sensor.state)},
          {"reason", text_or_null(sensor.reason)},
          {"last_time", time_or_null(sensor.last_time)},
          {"last_value", sensor.last_value},
          {"clear_sky_index", std::round(1000 * sensor.index) / 1000},
          {"counts", counts}};
}

OrderedJson array_json(const std::optional<ArrayOptions>& array) {
  if (!array) return nullptr;
  OrderedJson json{{"pdc0", std::round(array->pdc0)}};
  if (const Surface& surface = array->surface; surface.tracker) {
    json["tracker"] = {{"backtrack", surface.tracker->backtrack}};
  } else {
    json.update({{"surface_tilt", surface.tilt}, {"surface_azimuth", surface.azimuth}});
  }
  return json;
}

OrderedJson outside_json(const OutsideStatus& source) {
  OrderedJson counts;
  for (std::size_t i = 0; i < kOutsideVerdictNames.size(); ++i)
    counts[std::string(kOutsideVerdictNames[i])] = source.counts[i];
  return {{"id", source.id},
          {"state", name_of(source.state)},
          {"reason", text_or_null(source.reason)},
          {"last_received", time_or_null(source.last_received)},
          {"reaches", time_or_null(source.reaches)},
          {"correlation", std::round(100 * source.correlation) / 100},
          {"bias", std::round(1000 * source.bias) / 1000},
          {"counts", counts}};
}

OrderedJson poll_json(const PollStatus& poll) {
  OrderedJson counts;
  for (std::size_t i = 0; i < kPollResultNames.size(); ++i)
    counts[std::string(kPollResultNames[i])] = poll.counts[i];
  return {{"sensor", poll.sensor},
          {"bus", poll.bus},
          {"unit", poll.unit},
          {"reason", text_or_null(poll.fault)},
          {"counts", counts}};
}

OrderedJson clouds_json(const CloudStatus& clouds) {
  return {{"speed_m_s", std::round(10 * clouds.speed) / 10},
          {"from_deg", std::fmod(std::round(clouds.from), 360)},
          {"confidence", known(clouds.speed) ? std::round(100 * clouds.confidence) / 100 : kMissing},
          {"warning_s", std::round(clouds.warning)},
          {"probes", clouds.probes}};
}

}  // namespace

std::string status_json(const SiteStatus& site, const DaemonStatus& daemon, Time now) {
  OrderedJson json{{"schema", 1},
                   {"site", site.id},
                   {"time", format_time(now)},
                   {"clock", time_or_null(site.clock)},
                   {"status", site_state(site)},
                   {"broker_connected", daemon.broker_connected},
                   {"shed", daemon.shed},
                   {"model_resets", site.model_resets},
                   {"last_saved", time_or_null(daemon.last_saved)},
                   {"clouds", site.clouds ? clouds_json(*site.clouds) : OrderedJson()},
                   {"problems", OrderedJson::array()},
                   {"sensors", OrderedJson::array()},
                   {"inverters", OrderedJson::array()},
                   {"outside_forecasts", OrderedJson::array()},
                   {"modbus", OrderedJson::array()}};
  for (const Problem& one : daemon.problems)
    json["problems"].push_back({{"code", one.code}, {"message", one.message}});
  for (const SensorStatus& sensor : site.sensors) json["sensors"].push_back(sensor_json(sensor));
  for (const InverterStatus& inverter : site.inverters) {
    json["inverters"].push_back({{"id", inverter.id},
                                 {"state", name_of(inverter.state)},
                                 {"reason", text_or_null(inverter.reason)},
                                 {"performance", inverter.performance},
                                 {"fitted_array", array_json(inverter.fitted_array)},
                                 {"shortfall", std::round(1000 * inverter.shortfall) / 1000}});
  }
  for (const OutsideStatus& source : site.outside_forecasts)
    json["outside_forecasts"].push_back(outside_json(source));
  for (const PollStatus& poll : daemon.polls) {
    if (poll.site == site.id) json["modbus"].push_back(poll_json(poll));
  }
  return json.dump(-1, ' ', false, OrderedJson::error_handler_t::replace);
}

}  // namespace nowcastd
