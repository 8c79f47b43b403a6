#pragma once

#include <functional>

#include "adapters/decoders/payload_format.hpp"
#include "adapters/decoders/sparkplug.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {

/// Follows one Sparkplug edge node for the sensors on it.
///
/// A node sends a value only when it changes, so between birth and death silence means "the same". This
/// turns that into regular samples: at each multiple of a sensor's interval, the value that then stood.
class SparkplugNode {
 public:
  using Emit = std::function<void(std::size_t sensor, Time time, double value)>;

  /// Sensors count from 0, in the order in which they are added.
  void add_sensor(std::string device, const PayloadFormat& format, Duration interval);

  /// Takes over what another has heard of the same node, for the sensors that both have.
  void inherit(const SparkplugNode& earlier);

  /// `now` is the time up to which values are known to have stood.
  void receive(const SparkplugTopic& topic, const SparkplugPayload& payload, Time now, const Emit& emit);

  /// Repeats the standing values through `now`.
  void advance(Time now, const Emit& emit);

  /// Changes may be missed from now on, so nothing stands any more.
  void lose_contact();

  /// True at most once a minute, if a birth is missing and a sensor is allowed to ask for it.
  bool should_ask_for_rebirth(Time now);

 private:
  struct Sensor {
    std::string device;
    std::string name;
    Duration interval;
    std::optional<std::uint64_t> alias;
    std::uint32_t datatype = 0;
    double standing = kMissing;
    Time repeated_through = kNever;
  };

  void die(const SparkplugTopic& topic, const SparkplugPayload& payload);
  void take(std::size_t index, const SparkplugMetric& metric, bool birth, Time time, const Emit& emit);
  void repeat(std::size_t index, Time through, const Emit& emit);

  std::vector<Sensor> sensors_;
  std::optional<std::uint64_t> session_;  ///< The bdSeq of the last birth.
  std::optional<std::uint64_t> next_sequence_;
  bool in_step_ = false;  ///< A birth was seen, and no message has been missed since.
  bool may_ask_ = false;
  Time asked_ = kNever;
};

}  // namespace nowcastd
