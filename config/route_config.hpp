#pragma once

#include "adapters/recordings/file_options.hpp"
#include "config/config.hpp"
#include "config/keys.hpp"

namespace nowcastd {

Value path_value(Path& field);
TimeZone read_time_zone(const Node& node);
void declare_stamps(Keys& keys, StampFormat& format);

/// Appends the route of the newest site's newest sensor: its topic, broker, payload, column and unit.
void declare_route(Keys& keys, Config& config);

/// A broker's messages that keep devices sending.
void declare_periodic(Keys& keys, MqttOptions& broker);

/// Completes the conversions of the newest site's limits in per cent, once its inverters have been read.
void scale_percent_limits(const Node& sensors, Config& config);

/// The position of the broker with this id.
std::size_t find_broker(const Node& id, const Config& config);

void declare_files(Keys& keys, FileOptions& files);
FileOptions read_file_options(const Node& node);

}  // namespace nowcastd
