#pragma once

#include "config/config.hpp"
#include "config/keys.hpp"

namespace nowcastd {

/// `mqtt`, `zeromq` and `http`.
void declare_connections(Keys& keys, Config& config);
/// Needs the brokers and the sites.
void declare_mqtt_out(Keys& keys, Config& config);

bool is_host_and_port(std::string_view text);
void check_topic_part(const Node& node);
/// Whether the site has forecasts of this id.
bool is_target(const std::string& id, const SiteOptions& site);
/// Each in the list must be a target of some site.
void check_targets(const Node& ids, const std::vector<SiteOptions>& sites);

/// Throws `OptionError`, with `path` as the place, unless this is the address of a broker.
void check_broker_url(const std::string& url, const std::string& path);
/// The same for a ZeroMQ endpoint.
void check_endpoint(const std::string& endpoint, const std::string& path);
/// The same for a `host:port` to listen on.
void check_listen_address(const std::string& address, const std::string& path);

}  // namespace nowcastd
