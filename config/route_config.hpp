#pragma once

#include "adapters/recordings/file_options.hpp"
#include "config/config.hpp"
#include "config/node.hpp"

namespace nowcastd {

/// How the site's newest sensor arrives: its topic, broker, payload, column and unit.
Route read_route(const Node& sensor, const SiteOptions& site, const Config& config);

/// The position of the broker that an object's "broker" names, or of the first.
std::size_t broker_named_in(const Node& node, const Config& config);

FileOptions read_file_options(const Node& node);

}  // namespace nowcastd
