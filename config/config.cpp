#include "config/config.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <charconv>
#include <fstream>

#include "adapters/input_error.hpp"
#include "adapters/text/strings.hpp"
#include "config/site_config.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

bool is_port(std::string_view text) {
  unsigned port = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), port);
  return error == std::errc{} && end == text.end() && port >= 1 && port <= 65'535;
}

bool is_host_and_port(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  return colon != std::string_view::npos && colon > 0 && is_port(text.substr(colon + 1));
}

void read_endpoint(const Node& zeromq, std::string_view key, std::string& endpoint) {
  zeromq.read(key, endpoint);
  const bool tcp =
      endpoint.starts_with("tcp://") && (is_host_and_port(endpoint.substr(6)) || endpoint.ends_with(":*"));
  if (!tcp && !(endpoint.starts_with("ipc://") && endpoint.size() > 6)) {
    zeromq[key].fail(excerpt(endpoint) +
                     " is not an endpoint; write it like tcp://127.0.0.1:5556 or ipc:///run/name");
  }
}

void read_connections(const Node& root, Config& config) {
  if (const std::optional<Node> mqtt = root.find("mqtt")) {
    mqtt->allow({"url"});
    mqtt->read("url", config.mqtt.url);
    check_broker_url(config.mqtt.url, "mqtt.url");
  }
  if (const std::optional<Node> zeromq = root.find("zeromq")) {
    zeromq->allow({"publish", "snapshot"});
    read_endpoint(*zeromq, "publish", config.zeromq.publish);
    read_endpoint(*zeromq, "snapshot", config.zeromq.snapshot);
    if (zeromq->find("snapshot")) config.idle_keys.emplace_back("zeromq.snapshot");
  }
  if (const std::optional<Node> http = root.find("http")) {
    http->allow({"listen"});
    http->read("listen", config.http.listen);
    if (!is_host_and_port(config.http.listen))
      (*http)["listen"].fail("write an address and a port, like 127.0.0.1:8556");
    config.idle_keys.emplace_back("http.listen");
  }
}

}  // namespace

const std::string& Config::topic_of(SensorRef sensor) const {
  const auto position = [](SensorRef ref) { return std::pair(ref.site, ref.sensor); };
  return std::ranges::lower_bound(routes, position(sensor), {},
                                  [&](const Route& r) { return position(r.sensor); })
      ->topic;
}

void check_broker_url(const std::string& url, const std::string& path) {
  const std::size_t scheme = url.find("://");
  const std::string_view address =
      scheme == std::string::npos ? "" : std::string_view(url).substr(scheme + 3);
  const bool has_port = address.find(':') != std::string_view::npos && !address.ends_with(']');
  if (!(url.starts_with("tcp://") || url.starts_with("mqtt://")) || address.empty() ||
      (has_port && !is_host_and_port(address))) {
    throw OptionError(path, "this is not a broker's address; write it like tcp://127.0.0.1:1883");
  }
}

Config parse_config(std::string_view json) {
  const Node root = Node::parse(json);
  root.allow({"mqtt", "zeromq", "http", "state_dir", "clock", "sites"});

  Config config;
  read_connections(root, config);
  root.read("state_dir", config.state_dir);
  if (root.find("state_dir")) config.idle_keys.emplace_back("state_dir");
  if (const std::optional<Node> clock = root.find("clock")) {
    config.engine.clock = static_cast<Clock>(clock->choice(std::array<std::string_view, 2>{"wall", "data"}));
  }
  for (const Node& site : root["sites"].items()) read_site(site, config);
  validate(config.engine);
  return config;
}

Config load_config(const std::string& path) {
  constexpr std::size_t kMaxBytes = 16 << 20;
  std::ifstream stream(path, std::ios::binary);
  std::string text;
  for (std::array<char, 4096> block{}; stream && text.size() <= kMaxBytes;) {
    text.append(block.data(), stream.read(block.data(), block.size()).gcount());
  }
  if (text.size() > kMaxBytes) throw InputError(path + " is over 16 MiB, too large to be a configuration");
  if (!stream.eof())
    throw InputError(fmt::format("cannot read {}: {}", path, std::generic_category().message(errno)));
  try {
    Config config = parse_config(text);
    for (const std::string& doubt : doubts(config.engine)) spdlog::warn("{}: {}", path, doubt);
    return config;
  } catch (const OptionError& error) {
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
}

}  // namespace nowcastd
