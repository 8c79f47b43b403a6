#pragma once

#include <csignal>

#include "engine/time.hpp"

namespace nowcastd {

/// Turns SIGINT and SIGTERM into something that a loop can ask about. Create it before any thread, so
/// that they all inherit the blocked signals.
class Signals {
 public:
  Signals();

  /// Waits up to `timeout` for a request to stop.
  bool stop_requested(Duration timeout = 0ms);

 private:
  sigset_t watched_{};
  bool stop_ = false;
};

}  // namespace nowcastd
