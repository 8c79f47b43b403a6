#pragma once

#include "adapters/conversion.hpp"
#include "adapters/decoders/payload_format.hpp"
#include "adapters/modbus/poll_options.hpp"
#include "engine/samples/sample.hpp"

namespace nowcastd {

/// A message that keeps a device sending.
struct PeriodicMessage {
  std::string topic;
  std::string payload;
  std::optional<std::string> first_payload;  ///< In place of `payload`, just after subscribing.
  Duration every = 30s;

  bool operator==(const PeriodicMessage&) const = default;
};

struct MqttOptions {
  std::string url = "tcp://127.0.0.1:1883";
  std::string id;
  bool version_5 = false;  ///< Otherwise 3.1.1.
  /// A clean session gains nothing from acknowledgements, and their window makes a broker drop bursts.
  int qos = 0;
  std::string username;
  // Files are read at each connect, so a new password or certificate needs no restart.
  std::string password_file;
  std::string ca_file;  ///< The system's trusted certificates if empty.
  std::string cert_file;
  std::string key_file;
  std::vector<PeriodicMessage> periodic;  ///< Sent by a client that has subscriptions.

  bool uses_tls() const { return url.starts_with("ssl://") || url.starts_with("mqtts://"); }
  bool operator==(const MqttOptions&) const = default;
};

/// Where a gateway says whether it has contact with a sensor's device.
struct ReachableFlag {
  std::string topic;                                       ///< Empty if there is no such flag.
  Path field;                                              ///< In a JSON payload.
  std::vector<std::string> values{"1", "true", "online"};  ///< Those that mean reachable.

  bool operator==(const ReachableFlag&) const = default;
};

/// How one sensor's samples arrive, live and in files.
struct Route {
  SensorRef sensor;
  std::string topic;  ///< May hold wildcards.
  std::size_t broker = 0;
  PayloadFormat payload;
  Conversion conversion;
  std::string column;       ///< Its name in files, if that is not its id.
  bool in_percent = false;  ///< A limit given as a share of a rating, which `conversion` includes.
  ReachableFlag reachable;
  std::optional<PollSource> modbus;  ///< In place of the topic.

  /// Whether `feed` can send to the topic as the sensor itself would.
  bool is_plain() const {
    return !modbus && payload.is_default && conversion.changes_nothing() &&
           topic.find_first_of("+#") == std::string::npos;
  }
};

/// Where a daemon on the data clock also takes the default payload, in the engine's units.
inline std::string feed_topic(const SiteOptions& site, const SensorOptions& sensor) {
  return "nowcastd/feed/" + site.id + "/" + sensor.id;
}

}  // namespace nowcastd
