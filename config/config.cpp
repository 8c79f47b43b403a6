#include "config/config.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <charconv>

#include "adapters/input_error.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/text_file.hpp"
#include "config/route_config.hpp"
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

MqttOptions read_broker(const Node& node) {
  node.allow({"id", "url", "version", "qos"});
  MqttOptions broker;
  node.read("id", broker.id);
  node.read("url", broker.url);
  check_broker_url(broker.url, node.path() + ".url");
  if (const std::optional<Node> version = node.find("version")) {
    broker.version_5 = version->scalar().starts_with('5');
    if (!broker.version_5 && version->scalar() != "3.1.1") version->fail(R"(use "3.1.1" or "5")");
  }
  if (const std::optional<Node> qos = node.find("qos")) {
    if (qos->number() != 0 && qos->number() != 1) qos->fail("use 0 or 1");
    broker.qos = static_cast<int>(qos->number());
  }
  return broker;
}

void read_connections(const Node& root, Config& config) {
  if (const std::optional<Node> mqtt = root.find("mqtt")) {
    config.brokers.clear();
    for (const Node& node : mqtt->is_list() ? mqtt->items() : std::vector{*mqtt}) {
      const MqttOptions broker = read_broker(node);
      if (std::ranges::count(config.brokers, broker.id, &MqttOptions::id) > 0)
        node.fail(R"(give each broker its own "id")");
      config.brokers.push_back(broker);
    }
    if (config.brokers.empty()) mqtt->fail("list at least one broker, or leave the key out");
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

const Route& Config::route_of(SensorRef sensor) const {
  const auto position = [](SensorRef ref) { return std::pair(ref.site, ref.sensor); };
  return *std::ranges::lower_bound(routes, position(sensor), {},
                                   [&](const Route& r) { return position(r.sensor); });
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
  root.allow({"mqtt", "zeromq", "http", "state_dir", "clock", "files", "sites"});

  Config config;
  read_connections(root, config);
  if (const std::optional<Node> files = root.find("files")) config.files = read_file_options(*files);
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
  TextFile file(path, kMaxBytes);
  std::string text;
  for (std::string line; file.next(line); text.append(line) += '\n') {
    if (text.size() > kMaxBytes) throw InputError(path + " is over the limit of 16 MiB for a configuration");
  }
  try {
    Config config = parse_config(text);
    for (const std::string& doubt : doubts(config.engine)) spdlog::warn("{}: {}", path, doubt);
    return config;
  } catch (const OptionError& error) {
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
}

}  // namespace nowcastd
