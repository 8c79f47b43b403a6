#pragma once

#include <filesystem>
#include <map>

#include "adapters/outside/outside_feed.hpp"

namespace nowcastd {

/// When each server may next be asked. It is kept in a file, so that a restart spends no quota.
class PollSchedule {
 public:
  /// An empty path keeps nothing. A file that cannot be read is logged, and started afresh.
  explicit PollSchedule(std::filesystem::path file);

  bool is_due(const OutsideFeed& feed, Time now);
  /// Call before each call, which then counts as failed, in case the daemon dies in it.
  void begin(const OutsideFeed& feed, Time now);
  void succeed(const OutsideFeed& feed, Time now);
  /// For what the server has asked.
  void wait_until(const OutsideFeed& feed, Time time);
  Time next(const OutsideFeed& feed) { return entry_of(feed).next; }

 private:
  struct Entry {
    Time next = kNever;
    int failures = 0;  ///< In a row.
    TickNumber day = 0;
    int calls = 0;        ///< On that day, in UTC.
    std::string request;  ///< A fingerprint. A request that has been corrected need not wait.
  };

  Entry& entry_of(const OutsideFeed& feed);
  void save();

  std::filesystem::path file_;
  std::map<std::string, Entry> entries_;  ///< By name.
  bool save_failed_ = false;
};

}  // namespace nowcastd
