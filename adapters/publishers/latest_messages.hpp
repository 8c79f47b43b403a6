#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "adapters/history/event.hpp"
#include "adapters/publishers/health.hpp"
#include "adapters/publishers/live_scores.hpp"
#include "adapters/publishers/trend.hpp"
#include "engine/options.hpp"
#include "engine/outlook.hpp"

namespace nowcastd {

/// The newest of everything, where other threads can read it. No lock is held for longer than a copy takes,
/// so a slow reader cannot hold up the forecast loop.
class LatestMessages {
 public:
  /// The newest message on one topic.
  class Slot {
   public:
    void post(std::string_view json);
    std::string message() const;

    void keep_trend_of(const Series& series);
    void add_to_trend(const Forecast& forecast);
    Trend trend() const;

    /// Of the last forecast that was added to the trend.
    struct Now {
      double observed = kMissing;
      double clear_sky = kMissing;
    };
    Now now() const;

   private:
    mutable std::mutex mutex_;
    std::string json_;
    Trend trend_;
    Now now_;
  };

  struct Site {
    std::shared_ptr<const SiteOptions> options;
    SiteStatus status;
    std::shared_ptr<const std::vector<LiveScores>> scores;
    std::chrono::steady_clock::time_point clock_moved = std::chrono::steady_clock::now();

    std::shared_ptr<const Outlook> outlook;  ///< Null while there is none.

    /// No sensor that forecasts can be made from is reporting.
    bool has_no_input() const;
  };

  /// All but the messages, at one moment.
  struct Overview {
    std::vector<Site> sites;
    DaemonStatus daemon;
    std::vector<Event> events;  ///< Those that are open.
    TickTimes tick_times;
    bool simulated = false;
    Time time;
    std::chrono::steady_clock::time_point started;
    std::chrono::steady_clock::time_point taken;
  };

  /// Made if need be.
  std::shared_ptr<Slot> slot(const std::string& topic);
  std::shared_ptr<const Slot> find(const std::string& topic) const;
  void keep_only(const std::function<bool(const std::string& topic)>& wanted);
  /// Each topic under the prefix that has a message, and that message.
  std::vector<std::pair<std::string, std::string>> messages(std::string_view prefix) const;

  void post(Overview overview);
  /// Null until the first is posted.
  std::shared_ptr<const Overview> overview() const;

 private:
  mutable std::mutex slots_mutex_;
  std::map<std::string, std::shared_ptr<Slot>, std::less<>> slots_;
  mutable std::mutex overview_mutex_;
  std::shared_ptr<const Overview> overview_;
};

}  // namespace nowcastd
