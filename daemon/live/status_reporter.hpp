#pragma once

#include "daemon/live/outputs.hpp"

namespace nowcastd {

/// Looks at the engine a few times a second. It publishes status and scores, logs what has changed, and posts
/// the overview for HTTP.
class StatusReporter {
 public:
  /// Make a new one whenever the engine is reconfigured.
  StatusReporter(const Engine& engine, Outputs& outputs);

  /// Fills in the overview's sites.
  void update(LatestMessages::Overview overview);
  /// One line, for systemd.
  std::string summary() const;

 private:
  using Steady = std::chrono::steady_clock;
  struct Reported {
    LatestMessages::Site site;
    Steady::time_point status_sent;
    Steady::time_point scores_sent;
    Time outlook_period = kNever;
    Time scored_through = kNever;
  };
  /// Returns whether it had to work one out.
  bool update_outlook(std::size_t site);
  void update_scores(std::size_t site, Time now);

  const Engine* engine_;
  Outputs* outputs_;
  std::vector<Reported> reported_;
  DaemonStatus daemon_;
};

}  // namespace nowcastd
