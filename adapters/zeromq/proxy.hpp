#pragma once

#include <functional>
#include <span>

#include "adapters/publishers/publisher_options.hpp"

namespace nowcastd {

/// Runs ZeroMQ's own proxy, which offers what all of `sources` publish on one endpoint, until
/// `wait_for_stop` returns.
void run_proxy(std::span<const std::string> sources, const std::string& endpoint, const CurveOptions& curve,
               const std::function<void()>& wait_for_stop);

}  // namespace nowcastd
