#pragma once

#include <unordered_map>

#include "adapters/history/event_tracker.hpp"
#include "adapters/history/history_store.hpp"
#include "adapters/history/history_tables.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// Follows an engine, live or in a replay, and hands its history to a store, which must outlive it.
class HistoryRecorder {
 public:
  /// What becomes of the sums and events that the store already has for a day.
  enum class KnownDays { kAddTo, kReplace, kReplaceAfterFirst };

  /// `on_event` is called when one starts and when it ends.
  HistoryRecorder(HistoryStore& store, KnownDays known_days, EventTracker::Sink on_event = {});

  /// Call before the first forecast, and whenever the engine's series have been replaced.
  void attach(const Engine& engine, const HistoryOptions& options);
  void add(Forecast forecast);
  /// Call between ticks, as often as events should be noticed.
  void look(std::size_t site, const SiteStatus& status);
  /// Hands over the day's sums so far. Call at the end, and before the engine's series are replaced.
  void flush();

  EventTracker& events() { return events_; }

 private:
  using Key = std::shared_ptr<const history::SeriesKey>;
  struct Track {
    std::vector<std::pair<Key, BinAverager>>
        resolutions;                          ///< The coarse one first, which also has the day's sums.
    double energy = 0;                        ///< Since the last flush.
    std::vector<history::ScoreSums> flushed;  ///< By horizon.
  };
  /// Of the inverters that have a reading in one tick of one forecast.
  struct InverterSum {
    Time tick;
    double power = 0;
    double capacity = 0;
  };
  struct SiteDay {
    std::optional<std::int64_t> day;
    TickNumber hour = 0;
    bool has_day_ahead = false;
  };

  double observed_in(const Forecast& forecast);
  void flush(std::size_t site);
  void keep_day_ahead(std::size_t site);

  HistoryStore* store_;
  KnownDays known_days_;
  EventTracker events_;
  const Engine* engine_ = nullptr;
  RampWarningOptions ramp_warning_;
  std::unordered_map<const Series*, Track> tracks_;
  InverterSum inverters_;
  std::vector<SiteDay> days_;  ///< By site.
};

}  // namespace nowcastd
