#pragma once

#include "adapters/modbus/poll_options.hpp"
#include "engine/samples/quantity.hpp"

namespace nowcastd {

/// Of pyranometers and reference cells.
std::vector<std::string_view> mapped_devices();
/// Empty if the device does not measure the quantity.
std::optional<RegisterPoint> point_of(std::string_view device, Quantity quantity);

}  // namespace nowcastd
