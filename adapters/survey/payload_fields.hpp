#pragma once

#include <map>

#include "adapters/feeds/message.hpp"
#include "adapters/text/stamps.hpp"

namespace nowcastd {

/// One number in a message whose format is not known beforehand.
struct PayloadField {
  std::string topic;    ///< To subscribe to.
  std::string name;     ///< The path to it within the payload, with `/` between the parts.
  std::string payload;  ///< A sensor's `payload` that reads it, as JSON. Empty for the default one.
  double value = 0;
  std::optional<Time> time;  ///< As it is written.
  bool needs_zone = false;
};

/// Finds the numbers in bare values, JSON, Kepware's and Campbell's lists, InfluxDB's lines and Sparkplug B.
class PayloadFields {
 public:
  std::vector<PayloadField> in(const Message& message);

  /// Whether a Sparkplug metric had only an alias, whose birth was not heard.
  bool missed_birth() const { return missed_birth_; }

 private:
  std::vector<PayloadField> in_sparkplug(const Message& message);

  std::map<std::pair<std::string, std::uint64_t>, std::string> aliases_;  ///< By node.
  bool missed_birth_ = false;
};

}  // namespace nowcastd
