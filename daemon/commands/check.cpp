#include <fmt/format.h>

#include <filesystem>

#include "adapters/input_error.hpp"
#include "adapters/modbus/register_map.hpp"
#include "adapters/text/places.hpp"
#include "adapters/text/times.hpp"
#include "config/config.hpp"
#include "daemon/commands/commands.hpp"
#include "daemon/commands/flags.hpp"
#include "daemon/listen.hpp"
#include "daemon/terminal/field_text.hpp"
#include "daemon/terminal/table.hpp"
#include "engine/engine.hpp"

namespace nowcastd {
namespace {

std::string describe_services(const Config& config) {
  std::string text;
  const auto say = [&](bool applies, const std::string& sentence) { text += applies ? sentence + '\n' : ""; };
  const StorageOptions& storage = config.storage;
  say(!config.zeromq.snapshot.address.empty(),
      "Answers snapshot requests on " + config.zeromq.snapshot.address + '.');
  say(!config.zeromq.curve.clients.empty(),
      fmt::format("ZeroMQ is encrypted, and lets in {} client keys.", config.zeromq.curve.clients.size()));
  say(!config.http.listen.address.empty(),
      "Serves the dashboard at http://" + config.http.listen.address + "/.");
  if (config.mqtt_out)
    say(true, fmt::format("Also publishes to {}, on {}forecast/...", config.mqtt_out->broker.url,
                          config.mqtt_out->prefix));
  if (config.modbus_out)
    say(true, "Serves Modbus TCP on " + config.modbus_out->listen + "; --registers prints the map.");
  if (const auto& out = config.sparkplug_out)
    say(true, fmt::format("Is the Sparkplug node {}/{} at {}.", out->group, out->node, out->broker.url));
  say(storage.folder.empty(),
      "There is no state_dir, so what is learned is lost at each restart, unless systemd provides one.");
  say(!storage.folder.empty(),
      fmt::format("Saves in {} every {}, with up to {} MB of journal.", storage.folder,
                  format_duration(storage.save_every), storage.journal_limit / 1'000'000));
  if (storage.archive)
    say(true, fmt::format("Archives forecasts every {}, up to {} MB{}.",
                          format_duration(storage.archive->every), storage.archive->limit / 1'000'000,
                          storage.folder.empty() ? ", so it will not start without that folder" : ""));
  return text;
}

std::string source_of(const Route& route, const Config& config) {
  return route.modbus ? fmt::format("unit {} on {}", route.modbus->unit, config.buses[route.modbus->bus].id)
                      : route.topic;
}

std::vector<std::string> input_addresses(const Config& config) {
  std::vector<std::string> addresses;
  if (!std::ranges::all_of(config.routes, [](const Route& route) { return route.modbus.has_value(); }))
    std::ranges::transform(config.brokers, std::back_inserter(addresses), &MqttOptions::url);
  for (const BusOptions& bus : config.buses) addresses.push_back("Modbus at " + bus.address);
  return addresses;
}

std::string describe_sensors(const Config& config, std::uint32_t index) {
  const SiteOptions& site = config.engine.sites[index];
  Table table({"sensor", "quantity", "every", "stamp marks", "grace", "topic"}, 6);
  for (std::uint32_t i = 0; i < site.sensors.size(); ++i) {
    const SensorOptions& sensor = site.sensors[i];
    const std::array marks{"an instant", "a mean's end", "a mean's start"};
    table.add({sensor.id + (sensor.maintenance ? " (maintenance)" : ""),
               fmt::format("{} in {}", info(sensor.quantity).name, info(sensor.quantity).unit),
               format_duration(sensor.interval), marks.at(static_cast<std::size_t>(sensor.label)),
               format_duration(site.grace_for(sensor)), source_of(config.route_of({index, i}), config)});
  }
  return table.render("  ");
}

std::string describe_inverter(const InverterOptions& inverter) {
  std::string text = fmt::format("  Inverter {}: {:g} kW AC", inverter.id, inverter.pac0 / 1000);
  if (inverter.arrays.empty()) text += ", arrays to be fitted";
  for (const ArrayOptions& array : inverter.arrays) {
    text += fmt::format(", {:g} kWp {}", array.pdc0 / 1000, surface_text(array.surface));
  }
  return text + (inverter.meter.empty()
                     ? ", no meter\n"
                     : (inverter.maintenance ? ", under maintenance, with " : ", learning from ") +
                           inverter.meter + '\n');
}

std::string describe_outside(const OutsideOptions& source, const OutsideFeed& feed) {
  std::string way = "only from replay --outside";
  if (!feed.file.empty()) way = "from the file " + feed.file;
  if (!feed.topic.empty()) way = "from the topic " + feed.topic;
  if (const std::string& url = feed.poll.url; !url.empty()) {
    // The rest of the address may hold a key that was written into it.
    way = fmt::format("from {} every {}, in up to {} calls a day",
                      url.substr(0, url.find_first_of("/?", url.find("//") + 2)),
                      format_duration(feed.poll.every), feed.poll.calls_per_day);
  }
  return fmt::format("  Outside forecast {}: {} for each {}, {}\n", source.id, info(source.quantity).name,
                     format_duration(source.interval), way);
}

std::string describe_forecast(const SiteOptions& site, const ForecastOptions& forecast,
                              std::span<const SeriesScores> all) {
  std::vector<std::string> horizons;
  std::ranges::transform(forecast.horizons, std::back_inserter(horizons), format_duration);
  std::vector<std::string_view> targets;
  for (const SeriesScores& one : all) {
    if (one.series->site == site.id && one.series->forecast == forecast.id)
      targets.push_back(one.series->target);
  }
  return fmt::format(
      "  Forecast {}: every {}, for {} ahead, at {} %\n    on forecast/{}/{}/<target>/ for {}\n    {}\n",
      forecast.id, format_duration(forecast.step), fmt::join(horizons, ", "),
      fmt::join(forecast.quantiles, ", "), site.id, forecast.id, fmt::join(targets, ", "),
      field_text(site, forecast));
}

void print_registers(const std::string& path) {
  const Config config = load_config(path);
  if (!config.modbus_out) throw InputError(path + R"( has no "modbus_out", and so no registers)");
  fmt::print("{}", register_map_csv(config.modbus_out->blocks));
}

}  // namespace

void check(CheckArguments& arguments) {
  if (arguments.schema) return fmt::print("{}", config_schema());
  if (arguments.config.empty()) throw InputError("--config is required");
  if (arguments.registers) return print_registers(arguments.config);
  const Config config = load_live_config(arguments.config);
  if (std::error_code absent; std::filesystem::is_regular_file(config.storage.folder, absent))
    throw InputError(
        fmt::format("{}: state_dir: {} is a file; name a folder", arguments.config, config.storage.folder));
  const Engine engine(config.engine, [](const Forecast& /*forecast*/) {});
  const std::vector<SeriesScores> series = engine.scores();
  const Duration duration = duration_flag("--duration", arguments.duration);

  fmt::print("{} is valid.\n\nReads from {} on the {} clock, and publishes on {}.\n", arguments.config,
             fmt::join(input_addresses(config), " and "),
             config.engine.clock == Clock::kWall ? "wall" : "data", config.zeromq.publish);
  fmt::print("{}", describe_services(config));
  for (std::uint32_t i = 0; i < config.engine.sites.size(); ++i) {
    const SiteOptions& site = config.engine.sites[i];
    const Location& at = site.location;
    fmt::print("\nSite {} at {}°{} {}°{}, {} m. The sun is now {:.0f}° above the horizon there.\n{}", site.id,
               std::abs(at.latitude), at.latitude < 0 ? 'S' : 'N', std::abs(at.longitude),
               at.longitude < 0 ? 'W' : 'E', at.altitude, 90 - sun_at(at, wall_time()).apparent.zenith(),
               describe_sensors(config, i));
    for (const InverterOptions& inverter : site.inverters) fmt::print("{}", describe_inverter(inverter));
    for (const OutsideFeed& feed : config.outside_feeds) {
      if (feed.source.site == i)
        fmt::print("{}", describe_outside(site.outside_forecasts[feed.source.source], feed));
    }
    if (const std::string text = unpositioned_text(site); !text.empty()) fmt::print("  {}\n", text);
    for (const ForecastOptions& forecast : site.forecasts)
      fmt::print("{}", describe_forecast(site, forecast, series));
  }
  if (!arguments.listen) return;
  fmt::print("\nListening for {}...\n\n", format_duration(duration));
  std::fflush(stdout);
  fmt::print("{}", listen(config, duration));
}

}  // namespace nowcastd
