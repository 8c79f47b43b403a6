#include "config/connection_config.hpp"

#include <algorithm>
#include <charconv>

#include "adapters/text/strings.hpp"
#include "adapters/zeromq/keys.hpp"
#include "config/route_config.hpp"
#include "engine/option_text.hpp"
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

std::string read_endpoint(const Node& node) {
  check_endpoint(node.text(), node.path());
  return node.text();
}

void read_login(const Node& node, MqttOptions& broker) {
  node.read("username", broker.username);
  node.read("password_file", broker.password_file);
  if (!broker.password_file.empty() && broker.username.empty())
    node["password_file"].fail(R"(a password needs a "username")");
  const std::optional<Node> tls = node.find("tls");
  if (!tls) return;
  tls->allow({"ca_file", "cert_file", "key_file"});
  if (!broker.uses_tls())
    tls->fail("this has no effect on a plain connection; write the url like mqtts://broker:8883");
  tls->read("ca_file", broker.ca_file);
  tls->read("cert_file", broker.cert_file);
  tls->read("key_file", broker.key_file);
  if (broker.cert_file.empty() != broker.key_file.empty())
    tls->fail(R"(give both "cert_file" and "key_file", or neither)");
}

MqttOptions read_broker(const Node& node) {
  if (node.find("password"))
    node["password"].fail(
        R"(secrets do not belong here; put it in a file, and name that as "password_file")");
  node.allow({"id", "url", "version", "qos", "username", "password_file", "tls"});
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
  read_login(node, broker);
  return broker;
}

CurveOptions read_curve(const Node& node) {
  node.allow({"secret_key_file", "clients"});
  CurveOptions curve{.secret_key_file = node["secret_key_file"].text()};
  for (const Node& client : node["clients"].items()) {
    if (!is_key(client.text()))
      client.fail("this is not a public key of 40 characters; `nowcastd keygen FILE` prints one");
    curve.clients.push_back(client.text());
  }
  if (curve.clients.empty())
    node["clients"].fail("list the public key of each subscriber, or nobody could connect");
  return curve;
}

void read_zeromq(const Node& node, ZeroMqOptions& options) {
  node.allow({"publish", "snapshot", "curve"});
  if (const std::optional<Node> publish = node.find("publish")) options.publish = read_endpoint(*publish);
  // `watch` would take it for the snapshot of whichever daemon has the port before it.
  if (!options.publish.ends_with(":5556")) options.snapshot = {};
  if (const std::optional<Node> snapshot = node.find("snapshot")) {
    options.snapshot = {snapshot->text() == "off" ? "" : read_endpoint(*snapshot)};
    if (options.snapshot.address == options.publish && !options.publish.ends_with('*'))
      snapshot->fail(R"(this is where forecasts are published; choose another endpoint, or "off")");
  }
  if (const std::optional<Node> curve = node.find("curve")) options.curve = read_curve(*curve);
}

std::string read_topic_part(const Node& node) {
  std::string part = node.text();
  if (part.size() > 256 || part.starts_with('$') || part.find_first_of("+#") != std::string::npos ||
      option_text::has_control(part))
    node.fail(
        "this goes into topics; use up to 256 characters, with no '+', '#', control character or leading "
        "'$'");
  return part;
}

bool is_target(const std::string& id, const SiteOptions& site) {
  const std::optional<std::size_t> sensor = site.find_sensor(id);
  return (sensor && is_irradiance(site.sensors[*sensor].quantity)) ||
         (id == "plant" && !site.inverters.empty()) ||
         std::ranges::count(site.points, id, &PointOptions::id) +
                 std::ranges::count(site.inverters, id, &InverterOptions::id) >
             0;
}

}  // namespace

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
  if (const std::optional<Node> zeromq = root.find("zeromq")) read_zeromq(*zeromq, config.zeromq);
  if (const std::optional<Node> http = root.find("http")) {
    http->allow({"listen"});
    if (const std::optional<Node> listen = http->find("listen")) {
      config.http.listen = {listen->text() == "off" ? "" : listen->text()};
      if (listen->text() != "off") check_listen_address(listen->text(), listen->path());
      if ("tcp://" + listen->text() == config.zeromq.publish)
        listen->fail("this is where forecasts are published; choose another port");
    }
  }
}

MqttOutOptions read_mqtt_out(const Node& node, const Config& config) {
  node.allow({"broker", "prefix", "name", "flat", "flat_every", "flat_targets", "home_assistant"});
  MqttOutOptions options{.broker = config.brokers[broker_named_in(node, config)],
                         .name = config.engine.sites[0].id};
  if (const std::optional<Node> prefix = node.find("prefix")) options.prefix = read_topic_part(*prefix);
  if (!options.prefix.empty() && !options.prefix.ends_with('/')) options.prefix += '/';
  if (const std::optional<Node> name = node.find("name")) options.name = read_topic_part(*name);
  node.read("home_assistant", options.home_assistant);
  options.flat = options.home_assistant;
  node.read("flat", options.flat);
  if (options.home_assistant && !options.flat)
    node["flat"].fail("Home Assistant reads the flat topics; leave this out");
  for (const char* key : {"flat_every", "flat_targets"}) {
    if (node.find(key) && !options.flat && !node.find("flat")) node[key].fail(R"(this needs "flat": true)");
  }
  node.read("flat_every", options.flat_every);
  node.read("flat_targets", options.flat_targets);
  for (const std::string& id : options.flat_targets) {
    if (std::ranges::none_of(config.engine.sites,
                             [&](const SiteOptions& site) { return is_target(id, site); }))
      node["flat_targets"].fail(
          excerpt(id) + " is not an irradiance sensor, a point, an inverter or the plant of any site");
  }
  return options;
}

void check_broker_url(const std::string& url, const std::string& path) {
  const std::size_t scheme = url.find("://");
  const std::string_view address =
      scheme == std::string::npos ? "" : std::string_view(url).substr(scheme + 3);
  const bool has_port = address.find(':') != std::string_view::npos && !address.ends_with(']');
  if (url.find('@') != std::string::npos)
    throw OptionError(path, R"(a login does not belong in the address; use "username" and "password_file")");
  if (!(url.starts_with("tcp://") || url.starts_with("mqtt://") || MqttOptions{url}.uses_tls()) ||
      address.empty() || (has_port && !is_host_and_port(address))) {
    throw OptionError(
        path,
        "this is not a broker's address; write it like tcp://127.0.0.1:1883, or for TLS mqtts://broker:8883");
  }
}

void check_endpoint(const std::string& endpoint, const std::string& path) {
  const bool tcp =
      endpoint.starts_with("tcp://") && (is_host_and_port(endpoint.substr(6)) || endpoint.ends_with(":*"));
  if (!tcp && !(endpoint.starts_with("ipc://") && endpoint.size() > 6))
    throw OptionError(path, excerpt(endpoint) +
                                " is not an endpoint; write it like tcp://127.0.0.1:5556 or ipc:///run/name");
}

void check_listen_address(const std::string& address, const std::string& path) {
  if (!is_host_and_port(address) || address.find('/') != std::string::npos)
    throw OptionError(path, R"(write an address and a port, like 127.0.0.1:8556, or "off")");
}

}  // namespace nowcastd
