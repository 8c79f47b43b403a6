#include "adapters/zeromq/proxy.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "config/connection_config.hpp"
#include "daemon/commands/curve_flags.hpp"
#include "daemon/signals.hpp"

namespace nowcastd {

void proxy(ProxyArguments& arguments) {
  Signals signals;
  check_endpoint(arguments.publish, "--publish");
  if (std::ranges::count(arguments.sources, arguments.publish) > 0)
    throw InputError("--publish: this is also a source; choose another endpoint");
  const CurveOptions curve = curve_flags(arguments, arguments.allow);
  if (curve.clients.empty()) warn_if_exposed(arguments.publish, "list the subscribers' keys with --allow");
  run_proxy(arguments.sources, arguments.publish, curve, [&] {
    spdlog::info("passing on {} daemons' messages at {}", arguments.sources.size(), arguments.publish);
    while (!signals.stop_requested(1h)) continue;
  });
}

}  // namespace nowcastd
