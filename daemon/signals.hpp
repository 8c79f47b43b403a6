#pragma once

#include <csignal>
#include <utility>

#include "engine/time.hpp"

namespace nowcastd {

/// Turns SIGINT and SIGTERM into something that a loop can ask about. Create it before any thread, so
/// that they all inherit the blocked signals.
class Signals {
 public:
  enum class Hangup { kKills, kReloads };
  explicit Signals(Hangup hangup = Hangup::kKills);

  /// Waits up to `timeout` for a request to stop.
  bool stop_requested(Duration timeout = 0ms);
  /// Whether that has seen a SIGHUP since the last call.
  bool take_reload() { return std::exchange(reload_, false); }

 private:
  sigset_t watched_{};
  bool stop_ = false;
  bool reload_ = false;
};

}  // namespace nowcastd
