#pragma once

#include "config/config.hpp"
#include "config/node.hpp"

namespace nowcastd {

/// `mqtt`, `zeromq` and `http`.
void read_connections(const Node& root, Config& config);
/// Needs the brokers and the sites.
MqttOutOptions read_mqtt_out(const Node& node, const Config& config);

/// Throws `OptionError`, with `path` as the place, unless this is the address of a broker.
void check_broker_url(const std::string& url, const std::string& path);
/// The same for a ZeroMQ endpoint.
void check_endpoint(const std::string& endpoint, const std::string& path);
/// The same for a `host:port` to listen on.
void check_listen_address(const std::string& address, const std::string& path);

}  // namespace nowcastd
