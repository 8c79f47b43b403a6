#pragma once

#include "config/config.hpp"
#include "config/keys.hpp"

// The outputs that give forecasts as tags. Both need the sites, once those are valid.

namespace nowcastd {

void declare_modbus_out(Keys& keys, Config& config);
void declare_sparkplug_out(Keys& keys, Config& config);

}  // namespace nowcastd
