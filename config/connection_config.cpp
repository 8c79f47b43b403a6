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

std::string read_endpoint(const Node& node) {
  check_endpoint(node.text(), node.path());
  return node.text();
}

void declare_tls(Keys& keys, MqttOptions& broker) {
  keys.then([&](const Node& tls) {
    if (!broker.uses_tls())
      tls.fail("this has no effect on a plain connection; write the url like mqtts://broker:8883");
  });
  keys.optional("ca_file", broker.ca_file, "The certificates to trust.").defaults_to("the system's");
  keys.optional("cert_file", broker.cert_file, "A client certificate.");
  keys.optional("key_file", broker.key_file, "The client certificate's key.");
  keys.then([&](const Node& tls) {
    if (broker.cert_file.empty() != broker.key_file.empty())
      tls.fail(R"(give both "cert_file" and "key_file", or neither)");
  });
}

void declare_broker(Keys& keys, std::vector<MqttOptions>& brokers) {
  MqttOptions& broker = brokers.emplace_back();
  keys.optional("id", broker.id, "Tells several brokers apart.");
  keys.optional("url", broker.url, "Its address; mqtts:// or ssl:// for TLS.")
      .check([](const Node& url) { check_broker_url(url.text(), url.path()); })
      .schema("pattern", R"("^(tcp|mqtt|ssl|mqtts)://")");
  const auto read_version = [&](const Node& node) {
    broker.version_5 = node.scalar().starts_with('5');
    if (!broker.version_5 && node.scalar() != "3.1.1") node.fail(R"(use "3.1.1" or "5")");
  };
  keys.optional("version", {Value::Type::kOther, read_version, R"("3.1.1")"}, "Of MQTT.")
      .schema("enum", R"(["3.1.1", "5", 5])");
  keys.optional("qos", broker.qos, "Of subscriptions. Level 1 can make a broker drop bursts.").within(0, 1);
  keys.optional("username", broker.username, "For a broker that needs a login.");
  keys.refuse("password",
              R"(secrets do not belong here; put it in a file, and name that as "password_file")");
  keys.optional("password_file", broker.password_file, "A file whose first line is the password.")
      .check([&](const Node& node) {
        if (!broker.password_file.empty() && broker.username.empty())
          node.fail(R"(a password needs a "username")");
      });
  keys.optional("tls", Value::object([&](Keys& k) { declare_tls(k, broker); }), "Certificates.");
  declare_periodic(keys, broker);
  keys.then([&](const Node& node) {
    if (std::ranges::count(brokers, broker.id, &MqttOptions::id) > 1)
      node.fail(R"(give each broker its own "id")");
  });
}

void check_clients(const Node& clients) {
  for (const Node& client : clients.items()) {
    if (!is_key(client.text()))
      client.fail("this is not a public key of 40 characters; `nowcastd keygen FILE` prints one");
  }
  if (clients.items().empty())
    clients.fail("list the public key of each subscriber, or nobody could connect");
}

void declare_curve(Keys& keys, CurveOptions& curve) {
  keys.required("secret_key_file", curve.secret_key_file, "The daemon's secret key, from `nowcastd keygen`.");
  keys.required("clients", curve.clients, "The public keys of those that may connect.")
      .check(check_clients)
      .schema("minItems", "1")
      .item_schema("pattern", R"("^.{40}$")");
}

void declare_zeromq(Keys& keys, ZeroMqOptions& zeromq) {
  keys.optional("publish", zeromq.publish, "Where forecasts go out: tcp:// or ipc://.")
      .check([&](const Node& node) {
        check_endpoint(zeromq.publish, node.path());
        // `watch` would take it for the snapshot of whichever daemon has the port before it.
        if (!zeromq.publish.ends_with(":5556")) zeromq.snapshot = {};
      });
  const auto read_snapshot = [&](const Node& node) {
    zeromq.snapshot = {node.text() == "off" ? "" : read_endpoint(node)};
    if (zeromq.snapshot.address == zeromq.publish && !zeromq.publish.ends_with('*'))
      node.fail(R"(this is where forecasts are published; choose another endpoint, or "off")");
  };
  keys.optional("snapshot", {Value::Type::kText, read_snapshot},
                "Where to ask for the newest messages, or off.")
      .defaults_to("tcp://127.0.0.1:5557, if it is free and publish is on port 5556");
  keys.optional("curve", Value::object([&](Keys& k) { declare_curve(k, zeromq.curve); }),
                "Encrypts both sockets, and lets in only known clients.");
}

void declare_http(Keys& keys, HttpOptions& http, const ZeroMqOptions& zeromq) {
  const auto read_listen = [&](const Node& node) {
    http.listen = {node.text() == "off" ? "" : node.text()};
    if (node.text() != "off") check_listen_address(node.text(), node.path());
    if ("tcp://" + node.text() == zeromq.publish)
      node.fail("this is where forecasts are published; choose another port");
  };
  keys.optional("listen", {Value::Type::kText, read_listen}, "An address and a port, or off.")
      .defaults_to("127.0.0.1:8556, if it is free");
}

void declare_flat_topics(Keys& keys, MqttOutOptions& out, const std::vector<SiteOptions>& sites) {
  keys.optional("home_assistant", out.home_assistant, "Announce the flat topics to Home Assistant.")
      .check([&](const Node& /*value*/) { out.flat = out.home_assistant; });
  keys.optional("flat", out.flat, "Also publish each number on a topic of its own.")
      .defaults_to("as home_assistant")
      .check([&](const Node& node) {
        if (out.home_assistant && !out.flat)
          node.fail("Home Assistant reads the flat topics; leave this out");
      });
  keys.then([&](const Node& node) {
    for (const char* key : {"flat_every", "flat_targets"}) {
      if (node.has(key) && !out.flat && !node.has("flat")) node[key].fail(R"(this needs "flat": true)");
    }
  });
  keys.optional("flat_every", out.flat_every, "How often the flat topics are published.");
  keys.optional("flat_targets", out.flat_targets, "The ids that get flat topics, such as plant.")
      .defaults_to("all")
      .check([&](const Node& node) { check_targets(node, sites); });
}

}  // namespace

void declare_connections(Keys& keys, Config& config) {
  keys.then([&](const Node& root) {
    if (root.has("mqtt")) config.brokers.clear();
  });
  keys.optional("mqtt",
                Value::objects([&](Keys& k) { declare_broker(k, config.brokers); }, Value::Shape::kOneOrList),
                "The broker that the sensors publish to, or a list of brokers, each with an id.")
      .schema("minItems", "1")
      .check([&](const Node& node) {
        if (config.brokers.empty()) node.fail("list at least one broker, or leave the key out");
      });
  keys.optional("zeromq", Value::object([&](Keys& k) { declare_zeromq(k, config.zeromq); }),
                "The sockets that forecasts are published on.");
  keys.optional("http", Value::object([&](Keys& k) { declare_http(k, config.http, config.zeromq); }),
                "The dashboard, /metrics, /healthz and /api/v1/.");
}

void declare_mqtt_out(Keys& keys, Config& config) {
  MqttOutOptions& out = config.mqtt_out.emplace();
  keys.then([&](const Node& /*mqtt_out*/) {
    out.broker = config.brokers[0];
    out.name = config.engine.sites[0].id;
  });
  const auto read_broker = [&](const Node& id) { out.broker = config.brokers[find_broker(id, config)]; };
  keys.optional("broker", {Value::Type::kText, read_broker}, "The id of the broker to publish to.")
      .defaults_to("the first");
  keys.then(
      [&](const Node& /*mqtt_out*/) { out.broker.periodic.clear(); });  // The sensors' client sends them.
  keys.optional("prefix", out.prefix, "Goes before every topic.").check([&](const Node& node) {
    check_topic_part(node);
    if (!out.prefix.empty() && !out.prefix.ends_with('/')) out.prefix += '/';
  });
  keys.optional("name", out.name, "Of this daemon, in the topic of its last will.")
      .defaults_to("the first site's id")
      .check(check_topic_part);
  declare_flat_topics(keys, out, config.engine.sites);
}

bool is_host_and_port(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  return colon != std::string_view::npos && colon > 0 && is_port(text.substr(colon + 1));
}

void check_topic_part(const Node& node) {
  const std::string part = node.text();
  if (part.size() > 256 || part.starts_with('$') || part.find_first_of("+#") != std::string::npos ||
      option_text::has_control(part))
    node.fail(
        "this goes into topics; use up to 256 characters, with no '+', '#', control character or leading "
        "'$'");
}

bool is_target(const std::string& id, const SiteOptions& site) {
  const std::optional<std::size_t> sensor = site.find_sensor(id);
  return (sensor && is_irradiance(site.sensors[*sensor].quantity)) ||
         (id == "plant" && !site.inverters.empty()) ||
         std::ranges::count(site.points, id, &PointOptions::id) +
                 std::ranges::count(site.inverters, id, &InverterOptions::id) >
             0;
}

void check_targets(const Node& ids, const std::vector<SiteOptions>& sites) {
  for (const Node& id : ids.items()) {
    if (std::ranges::none_of(sites, [&](const SiteOptions& site) { return is_target(id.text(), site); }))
      ids.fail(excerpt(id.text()) +
               " is not an irradiance sensor, a point, an inverter or the plant of any site");
  }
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
