#pragma once

#include <algorithm>
#include <array>
#include <string>

#include "adapters/modbus/poll_result.hpp"
#include "engine/status.hpp"

namespace nowcastd {

/// Something that is wrong with the daemon itself.
struct Problem {
  std::string_view code;  ///< One of `problem::kCodes`.
  std::string message;

  bool operator==(const Problem&) const = default;
};

namespace problem {
inline constexpr std::string_view kStateUnwritable = "state_unwritable";
inline constexpr std::string_view kStateDamaged = "state_damaged";
inline constexpr std::string_view kStateIncomplete = "state_incomplete";
inline constexpr std::string_view kArchiveUnwritable = "archive_unwritable";
inline constexpr std::string_view kClockStepped = "clock_stepped";
inline constexpr std::string_view kPaused = "paused";
inline constexpr std::string_view kOverloaded = "overloaded";
inline constexpr std::string_view kSubscriberStalled = "subscriber_stalled";
inline constexpr std::string_view kReloadRefused = "reload_refused";
inline constexpr std::string_view kMqttOutDown = "mqtt_out_down";
inline constexpr std::string_view kSubscriptionRefused = "subscription_refused";
inline constexpr std::string_view kPublishDenied = "publish_denied";
inline constexpr std::string_view kSparkplugOutDown = "sparkplug_out_down";
inline constexpr std::string_view kHistoryUnwritable = "history_unwritable";
inline constexpr std::string_view kHistoryDamaged = "history_damaged";
inline constexpr std::array kCodes{kStateUnwritable,   kStateDamaged,        kStateIncomplete,
                                   kArchiveUnwritable, kClockStepped,        kPaused,
                                   kOverloaded,        kSubscriberStalled,   kReloadRefused,
                                   kMqttOutDown,       kSubscriptionRefused, kPublishDenied,
                                   kSparkplugOutDown,  kHistoryUnwritable,   kHistoryDamaged};
}  // namespace problem

/// The health of what all sites share.
struct DaemonStatus {
  bool broker_connected = false;
  std::uint64_t shed = 0;  ///< Messages dropped because the queue was full.
  std::size_t queued = 0;
  Time last_saved = kNever;
  std::vector<Problem> problems;
  std::vector<PollStatus> polls;
};

/// How long the loop took over each input or advance of the clock that closed a tick.
struct TickTimes {
  static constexpr std::array kBounds{0.0001, 0.00025, 0.0005, 0.001, 0.0025,
                                      0.005,  0.01,    0.025,  0.1,   1.0};  ///< Seconds.

  void add(double seconds) {
    ++counts.at(std::ranges::lower_bound(kBounds, seconds) - kBounds.begin());
    sum += seconds;
  }

  std::array<std::uint64_t, kBounds.size() + 1> counts{};
  double sum = 0;
};

/// `ok`, `degraded` or `stale`.
std::string_view site_state(const SiteStatus& site);

}  // namespace nowcastd
