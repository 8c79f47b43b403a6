#pragma once

#include <string>

#include "engine/time.hpp"

namespace nowcastd {

/// From the least to the most urgent.
enum class Severity { kOk, kNotice, kWarning, kAlarm };

std::string_view name_of(Severity severity);

/// A spell in which something was not ok.
struct Event {
  std::string site;  ///< Empty for the daemon's own, as is the id.
  std::string kind;  ///< `sensor`, `inverter`, `outside_forecast`, `ramp` or `daemon`.
  std::string id;    ///< A ramp warning has that of its forecast.
  std::string state;
  std::string cause;
  Time start;
  Time end = kNever;

  bool is_open() const { return end == kNever; }
  Severity severity() const;
};

/// Its start, or else its end, as a change of state.
std::string event_json(const Event& event, bool is_end);

}  // namespace nowcastd
