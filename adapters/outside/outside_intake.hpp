#pragma once

#include "adapters/feeds/topic_router.hpp"
#include "adapters/outside/outside_feed.hpp"

namespace nowcastd {

/// The way into the engine for live outside forecasts. It dates each answer, and logs those that are bad.
class OutsideIntake {
 public:
  std::function<void(const OutsideRun&)> on_run;  ///< Before it goes to the engine. May be empty.

  /// The engine must outlive it.
  explicit OutsideIntake(Engine& engine) : engine_(&engine) {}

  /// For the feeds that have a topic. This must outlive the router.
  void listen(TopicRouter& router, std::span<const OutsideFeed> feeds);
  void receive(Answer answer, Time arrival);

 private:
  Time date(const OutsideRun& run, Time arrival) const;

  Engine* engine_;
  std::map<std::string, LogThrottle> logs_;  ///< By source.
};

}  // namespace nowcastd
