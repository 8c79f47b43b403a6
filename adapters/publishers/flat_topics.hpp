#pragma once

#include "adapters/feeds/message.hpp"
#include "adapters/publishers/publisher_options.hpp"

namespace nowcastd {

/// A forecast message as one topic for each value, for SCADA tags.
std::vector<Message> flat_messages(std::string_view forecast_json, const MqttOutOptions& options);

/// What makes Home Assistant show that forecast's mean, P10 and P90 at each horizon.
std::vector<Message> discovery_messages(std::string_view forecast_json, const MqttOutOptions& options);

}  // namespace nowcastd
