#pragma once

#include "adapters/publishers/bulletin.hpp"

namespace nowcastd {

/// In the text format of Prometheus.
std::string metrics(const Bulletin::Overview& overview);

}  // namespace nowcastd
