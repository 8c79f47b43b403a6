#pragma once

#include <map>
#include <string>
#include <vector>

#include "adapters/feeds/feed_options.hpp"
#include "adapters/history/history_options.hpp"
#include "adapters/outside/outside_feed.hpp"
#include "adapters/publishers/publisher_options.hpp"
#include "adapters/recordings/file_options.hpp"
#include "adapters/storage/storage_options.hpp"
#include "engine/options.hpp"

namespace nowcastd {

struct Config {
  EngineOptions engine;
  std::vector<MqttOptions> brokers{1};
  std::vector<BusOptions> buses;
  FileOptions files;
  std::vector<Route> routes;
  std::vector<OutsideFeed> outside_feeds;
  ZeroMqOptions zeromq;
  HttpOptions http;
  std::optional<MqttOutOptions> mqtt_out;
  std::optional<ModbusOutOptions> modbus_out;
  std::optional<SparkplugOutOptions> sparkplug_out;
  StorageOptions storage;
  HistoryOptions history;
  /// By site and forecast, where it is not every tick.
  std::map<std::pair<std::string, std::string>, Duration> publish_every;
  bool simulated = false;  ///< The dashboard then says so.
  std::string text;        ///< As it was written. It holds no secret.

  const Route& route_of(SensorRef sensor) const;
};

/// Throws `OptionError`.
Config parse_config(std::string_view json);

/// The engine's options in a configuration that a snapshot or a journal holds, which today's rules may
/// refuse. Only `clock` and `sites` are read. Unknown keys are ignored, a value that is refused stays at its
/// default, and every site and sensor keeps its place and its id. The result has not been validated.
/// Throws `OptionError` only if the text is not JSON with a list of sites.
EngineOptions parse_stored_config(std::string_view json);

/// The JSON Schema of the configuration, as it stands in `schemas/config.schema.json`.
std::string config_schema();

/// Throws `InputError`, and logs what is doubtful. Relative paths in it are taken from its own folder, and
/// those of secrets first from systemd's credentials.
Config load_config(const std::string& path);

/// The same for a command that will connect or listen. It also reads the keys, checks that the other secrets
/// can be read, and logs what is exposed to the network.
Config load_live_config(const std::string& path);

/// Logs a warning if an unprotected socket at this address can be reached from other hosts.
void warn_if_exposed(const std::string& address, std::string_view remedy);

}  // namespace nowcastd
