#pragma once

#include <string>
#include <vector>

#include "adapters/feeds/feed_options.hpp"
#include "adapters/publishers/publisher_options.hpp"
#include "adapters/recordings/file_options.hpp"
#include "engine/options.hpp"

namespace nowcastd {

struct Config {
  EngineOptions engine;
  std::vector<MqttOptions> brokers{1};
  FileOptions files;
  std::vector<Route> routes;
  ZeroMqOptions zeromq;
  HttpOptions http;
  std::string state_dir;

  /// Keys that are set but have no effect in this version.
  std::vector<std::string> idle_keys;

  const Route& route_of(SensorRef sensor) const;
};

/// Throws `OptionError`.
Config parse_config(std::string_view json);

/// Throws `InputError`, and logs what is doubtful.
Config load_config(const std::string& path);

/// Throws `OptionError`, with `path` as the place, unless this is the address of a broker.
void check_broker_url(const std::string& url, const std::string& path);

}  // namespace nowcastd
