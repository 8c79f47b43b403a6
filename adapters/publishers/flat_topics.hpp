#pragma once

#include "adapters/feeds/message.hpp"
#include "adapters/publishers/publisher_options.hpp"

namespace nowcastd {

// Each takes the JSON of a forecast or of an outlook.

/// A forecast message as one topic for each value, for SCADA tags.
std::vector<Message> flat_messages(std::string_view json, const MqttOutOptions& options);

/// What makes Home Assistant show that forecast's mean, P10 and P90 at each horizon, as available while any
/// of the `availability_topics` says so.
std::vector<Message> discovery_messages(std::string_view json, const MqttOutOptions& options,
                                        const std::vector<std::string>& availability_topics);

}  // namespace nowcastd
