#pragma once

#include <optional>
#include <string>
#include <vector>

#include "adapters/feeds/feed_options.hpp"
#include "adapters/modbus/subnet.hpp"
#include "adapters/publishers/tags.hpp"

namespace nowcastd {

/// Where to listen. A default that is taken is done without, since daemons may share a host.
struct Port {
  std::string address;  ///< Empty for none.
  bool is_default = false;

  bool operator==(const Port&) const = default;
};

/// Keys are in Z85. With no secret key, CURVE is off.
struct CurveOptions {
  std::string secret_key_file;
  std::string secret_key;            ///< Read from that file.
  std::vector<std::string> clients;  ///< The public keys that a server lets in.
  std::string server;                ///< The public key that a client expects.

  bool operator==(const CurveOptions&) const = default;
};

struct ZeroMqOptions {
  std::string publish = "tcp://127.0.0.1:5556";
  Port snapshot{"tcp://127.0.0.1:5557", true};
  CurveOptions curve;

  bool operator==(const ZeroMqOptions&) const = default;
};

struct HttpOptions {
  Port listen{"127.0.0.1:8556", true};

  bool operator==(const HttpOptions&) const = default;
};

struct MqttOutOptions {
  MqttOptions broker;
  std::string prefix;
  std::string name;  ///< Of this daemon, in the topic of its last will.
  bool flat = false;
  Duration flat_every = 10s;
  std::vector<std::string> flat_targets;  ///< All, if empty.
  bool home_assistant = false;

  std::string availability_topic() const { return prefix + "availability/" + name; }
  bool operator==(const MqttOutOptions&) const = default;
};

struct RegisterBlock {
  int address = 0;
  TagGroup group;

  bool operator==(const RegisterBlock&) const = default;
};

struct ModbusOutOptions {
  std::string listen = "127.0.0.1:5502";
  std::vector<Subnet> allow;  ///< All, if empty.
  std::vector<RegisterBlock> blocks;

  bool operator==(const ModbusOutOptions&) const = default;
};

struct SparkplugOutOptions {
  MqttOptions broker;
  std::string group;
  std::string node;
  std::string primary_host;  ///< Empty for none.
  Duration every = 1s;
  std::vector<TagGroup> groups;  ///< Site by site.

  std::string topic(const std::string& type) const { return "spBv1.0/" + group + '/' + type + '/' + node; }
  bool operator==(const SparkplugOutOptions&) const = default;
};

}  // namespace nowcastd
