#pragma once

#include <map>

#include "adapters/history/event.hpp"
#include "adapters/history/history_options.hpp"
#include "adapters/publishers/health.hpp"
#include "engine/forecast.hpp"

namespace nowcastd {

/// Turns states into events, each with a start and an end.
class EventTracker {
 public:
  /// Called when an event starts, and again when it ends.
  using Sink = std::function<void(const Event&)>;

  /// Those that an earlier run left open go on, if their conditions still hold.
  EventTracker(const std::vector<Event>& open, Sink sink);

  void look(const SiteStatus& site);
  void look(const DaemonStatus& daemon, Time now);
  /// For a ramp warning, which only a plant's forecasts raise.
  void look(const Forecast& forecast, const RampWarningOptions& options);
  void end_all_but(const std::function<bool(const std::string& site)>& stays, Time now);

  std::vector<Event> open() const;

 private:
  /// By kind, id and state.
  using Conditions = std::map<std::array<std::string, 3>, Event>;
  struct RampWatch {
    Event warning;
    Time last_risk;
    Duration hold{};
  };

  void settle(const std::string& site, Conditions now_true, Time now);

  std::map<std::string, Conditions> open_;                         ///< By site.
  std::map<std::string, std::map<std::string, RampWatch>> ramps_;  ///< By site and forecast.
  Time broker_seen_ = kNever;
  Sink sink_;
};

}  // namespace nowcastd
