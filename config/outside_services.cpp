#include "config/outside_services.hpp"

#include <fmt/format.h>

#include "adapters/text/strings.hpp"
#include "engine/power/orientation_fit.hpp"

namespace nowcastd {
namespace {

using enum Quantity;
using Request = OutsideService::Request;

constexpr Linear kFromKilo{1000};

/// The service's own name for the source's quantity.
std::string variable_for(const Request& request, const OutsideOptions& source,
                         std::initializer_list<std::pair<Quantity, const char*>> offered) {
  std::vector<std::string_view> names;
  for (const auto& [quantity, variable] : offered) {
    if (quantity == source.quantity) return variable;
    names.push_back(info(quantity).name);
  }
  request.node["quantity"].fail(fmt::format("this service gives {}", fmt::join(names, ", ")));
}

std::string server_of(const Request& request, const char* own) {
  const std::string server = request.server.empty() ? own : request.server;
  return server.ends_with('/') ? server.substr(0, server.size() - 1) : server;
}

std::string position_of(const SiteOptions& site, std::string_view latitude, std::string_view longitude) {
  return fmt::format("{}={:.4f}&{}={:.4f}", latitude, site.location.latitude, longitude,
                     site.location.longitude);
}

Duration interval_asked(const Request& request, Duration usual) {
  return request.node.has("interval") ? request.node["interval"].duration() : usual;
}

void open_meteo(const Request& request, OutsideOptions& source, OutsideFeed& feed) {
  const std::string variable = variable_for(request, source,
                                            {{kGhi, "shortwave_radiation"},
                                             {kDni, "direct_normal_irradiance"},
                                             {kDhi, "diffuse_radiation"},
                                             {kTempAir, "temperature_2m"},
                                             {kWindSpeed, "wind_speed_10m"}});
  source.interval = interval_asked(request, 15min);
  if (source.interval != 15min && source.interval != 1h)
    request.node["interval"].fail("this service gives 15min or 1h");
  source.label = source.is_light() ? Label::kEnd : Label::kInstant;
  const std::string block = source.interval == 1h ? "hourly" : "minutely_15";
  const bool is_paid = request.node.has("key_file");
  feed.format.rows = {block};
  feed.format.value = {variable};
  feed.format.stamps.zone = TimeZone::parse("UTC");
  feed.poll.url = fmt::format(
      "{}/v1/forecast?{}&{}={}&wind_speed_unit=ms&timeformat=unixtime&forecast_days=4{}",
      server_of(request, is_paid ? "https://customer-api.open-meteo.com" : "https://api.open-meteo.com"),
      position_of(request.site, "latitude", "longitude"), block, variable, is_paid ? "&apikey={key}" : "");
}

void solcast(const Request& request, OutsideOptions& source, OutsideFeed& feed) {
  const std::string variable = variable_for(
      request, source,
      {{kGhi, "ghi"}, {kDni, "dni"}, {kDhi, "dhi"}, {kTempAir, "air_temp"}, {kPac, "pv_estimate"}});
  const std::string server = server_of(request, "https://api.solcast.com.au");
  source.interval = interval_asked(request, 30min);
  const std::string query = fmt::format("format=json&period=PT{}M&hours=72", source.interval / 1min);
  feed.format.rows = {"forecasts"};
  feed.format.time = {"period_end"};
  feed.format.value = {variable};
  feed.format.p10 = {variable + "10"};
  feed.format.p90 = {variable + "90"};
  if (source.quantity != kPac) {
    const bool has_quantiles = source.quantity == kGhi || source.quantity == kDni;
    feed.poll.url = fmt::format("{}/data/forecast/radiation_and_weather?{}&output_parameters={}&{}", server,
                                position_of(request.site, "latitude", "longitude"),
                                has_quantiles ? fmt::format("{0},{0}10,{0}90", variable) : variable, query);
    return;
  }
  feed.format.conversion.unit = kFromKilo;
  if (request.node.has("file") || request.node.has("topic")) return;
  request.node.require({"resource_id"});
  if (request.resource_id.find_first_of("/?#&{ ") != std::string::npos)
    request.node["resource_id"].fail("write it like 1a2b-3c4d-5e6f-7a8b");
  feed.poll.url = fmt::format("{}/rooftop_sites/{}/forecasts?{}", server, request.resource_id, query);
  feed.poll.every = 3h;  // Which leaves two of its ten calls for retries.
  feed.poll.calls_per_day = 10;
}

/// It takes one plane a call, so the plant's planes are averaged. The blend learns what that gets wrong.
void forecast_solar(const Request& request, OutsideOptions& source, OutsideFeed& feed) {
  feed.format.rows = {"result", variable_for(request, source, {{kPac, "watts"}})};
  feed.format.adds_sunrise = true;
  source.label = Label::kInstant;
  Direction sum{0, 0, 0};
  double pdc0 = 0;
  double pac0 = 0;
  const SiteOptions site = with_assumed_arrays(request.site);
  for (const InverterOptions& inverter : site.inverters) {
    pac0 += inverter.pac0;
    pdc0 += inverter.pdc0();
    for (const ArrayOptions& array : inverter.arrays) {
      const Direction normal =
          Direction::from_angles(array.surface.tracker ? 0 : array.surface.tilt, array.surface.azimuth);
      sum.east += array.pdc0 * normal.east;
      sum.north += array.pdc0 * normal.north;
      sum.up += array.pdc0 * normal.up;
    }
  }
  const double tilt = degrees(std::atan2(std::hypot(sum.east, sum.north), sum.up));
  const double from_south = degrees(std::atan2(-sum.east, -sum.north));  // West is positive.
  feed.poll.url = fmt::format("{}/{}estimate/{:.4f}/{:.4f}/{}/{}/{:g}?time=utc&inverter={:g}",
                              server_of(request, "https://api.forecast.solar"),
                              request.node.has("key_file") ? "{key}/" : "", request.site.location.latitude,
                              request.site.location.longitude, std::lround(tilt), std::lround(from_south),
                              pdc0 / 1000, pac0 / 1000);
  feed.poll.calls_per_day = 288;
}

void bright_sky(const Request& request, OutsideOptions& source, OutsideFeed& feed) {
  constexpr Linear kFromKilometresPerHour{1 / 3.6};
  feed.format.value = {variable_for(
      request, source, {{kGhi, "solar"}, {kTempAir, "temperature"}, {kWindSpeed, "wind_speed"}})};
  feed.format.rows = {"weather"};
  feed.format.time = {"timestamp"};
  source.label = source.quantity == kTempAir ? Label::kInstant : Label::kEnd;
  if (source.quantity == kGhi) feed.format.conversion.unit = kFromKilo;  // From kWh/m² in an hour.
  if (source.quantity == kWindSpeed) feed.format.conversion.unit = kFromKilometresPerHour;
  feed.poll.url =
      fmt::format("{}/weather?{}&date={{now}}&last_date={{until}}",
                  server_of(request, "https://api.brightsky.dev"), position_of(request.site, "lat", "lon"));
}

}  // namespace

std::span<const OutsideService> outside_services() {
  static constexpr std::array kServices{
      OutsideService{"open_meteo", open_meteo}, OutsideService{"solcast", solcast},
      OutsideService{"forecast_solar", forecast_solar}, OutsideService{"bright_sky", bright_sky}};
  return kServices;
}

}  // namespace nowcastd
