#pragma once

#include "config/config.hpp"

namespace nowcastd {

/// Listens to the brokers and polls the buses for a while, and returns a report: for each sensor what arrived
/// and how it was read, and the topics that match no sensor. Throws if no broker answers.
std::string listen(const Config& config, Duration duration);

}  // namespace nowcastd
