#pragma once

#include "adapters/publishers/status_json.hpp"
#include "adapters/publishers/zeromq.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// Publishes each site's status when it changes and as a heartbeat, and logs the changes.
class StatusReporter {
 public:
  StatusReporter(const Engine& engine, ZeroMqPublisher& publisher);

  /// Cheap to call often.
  void update(const DaemonStatus& daemon);

 private:
  using Steady = std::chrono::steady_clock;

  struct Reported {
    Steady::time_point when;
    SiteStatus site;
    DaemonStatus daemon;
  };

  const Engine* engine_;
  ZeroMqPublisher* publisher_;
  std::vector<Reported> reported_;
  Steady::time_point next_look_;
};

}  // namespace nowcastd
