#pragma once

#include "config/config.hpp"
#include "config/keys.hpp"

namespace nowcastd {

/// Appends a bus.
void declare_bus(Keys& keys, std::vector<BusOptions>& buses);
/// A sensor's `modbus`.
void declare_poll_source(Keys& keys, PollSource& source, Quantity quantity,
                         const std::vector<BusOptions>& buses);

}  // namespace nowcastd
