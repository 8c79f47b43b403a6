#pragma once

#include "adapters/outside/outside_feed.hpp"
#include "config/node.hpp"

namespace nowcastd {

/// A forecast service's address, answers and quota, in the general means.
struct OutsideService {
  struct Request {
    const Node& node;  ///< The source's keys.
    const SiteOptions& site;
    std::string server;  ///< Empty for the service's own.
    std::string resource_id;
  };

  std::string_view name;
  /// For the quantity that `source` has. Throws `OptionError` if the service has none such.
  void (*apply)(const Request& request, OutsideOptions& source, OutsideFeed& feed);
};

std::span<const OutsideService> outside_services();

}  // namespace nowcastd
