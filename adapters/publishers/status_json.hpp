#pragma once

#include <string>

#include "engine/status.hpp"

namespace nowcastd {

/// The health of what all sites share.
struct DaemonStatus {
  bool broker_connected = false;
  std::uint64_t shed = 0;  ///< Messages dropped because the queue was full.

  bool operator==(const DaemonStatus&) const = default;
};

std::string status_topic(const SiteStatus& site);

std::string status_json(const SiteStatus& site, const DaemonStatus& daemon, Time now);

}  // namespace nowcastd
