#pragma once

#include "adapters/history/history_recorder.hpp"

namespace nowcastd {

/// Fills a history from a replay. The days that are replayed replace those that it has.
class ReplayHistory {
 public:
  /// `goes_on` says that the replay starts from a state, and so within a day that is partly recorded.
  ReplayHistory(const std::string& path, const Engine& engine, const HistoryOptions& options, bool goes_on);

  void add(const Forecast& forecast) { recorder_.add(forecast); }
  /// Call after each sample.
  void look(std::size_t site);
  /// Call these before and after the engine's series are replaced.
  void flush() { recorder_.flush(); }
  void attach();
  /// Warns if the history could not be written.
  void finish();

 private:
  const Engine* engine_;
  HistoryOptions options_;
  HistoryStore store_;
  HistoryRecorder recorder_;
  std::vector<TickNumber> looked_;  ///< By site.
};

}  // namespace nowcastd
