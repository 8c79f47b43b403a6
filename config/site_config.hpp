#pragma once

#include "config/config.hpp"
#include "config/node.hpp"

namespace nowcastd {

/// Appends one site and the routes of its sensors. Ranges are left to the engine's own validation.
void read_site(const Node& node, Config& config);

}  // namespace nowcastd
