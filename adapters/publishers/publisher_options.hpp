#pragma once

#include <optional>
#include <string>
#include <vector>

#include "adapters/feeds/feed_options.hpp"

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

}  // namespace nowcastd
