#pragma once

#include "adapters/publishers/health.hpp"

namespace nowcastd {

std::string status_json(const SiteStatus& site, const DaemonStatus& daemon, Time now);

}  // namespace nowcastd
