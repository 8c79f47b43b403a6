#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "engine/numeric.hpp"
#include "tests/integration/harness.hpp"

namespace nowcastd {

/// Prints a line of the table. The ratio is held against `target`, if that is known.
struct Measure {
  std::string name;
  std::string unit;
  double ours;
  std::string against;
  double yardstick;
  double target = kMissing;
  bool higher_is_better = false;
};
void print(const Measure& measure);

inline double percentile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[std::lround(share * (values.size() - 1))];
}
inline double median(std::vector<double> values) { return percentile(std::move(values), 0.5); }

/// Sites `site0` and so on, each with 1 Hz GHI sensors about 220 m apart, and the default forecasts: seven
/// horizons at 1 s steps, and six at 15 min.
Json networks(int sites, int sensors, const std::string& clock = "data");
/// A daylight morning there, on the data clock.
inline constexpr Time kDawn = std::chrono::sys_days{std::chrono::June / 15 / 2026} + 14h;

/// The first release's, which `make bench` builds.
inline std::string release_program() { return RELEASE_PROGRAM; }

void measure_engine();
void measure_scaling();
void measure_plant();
void measure_history();
void measure_daemon();
void measure_site();
void measure_latency();
/// Returns whether all went as it should.
bool soak(Duration length);
/// A year of a roof with faults at random. Returns whether no forecast was wrong for an hour and called ok.
bool simulate_faults(std::uint64_t seed);
/// Lists what the status warns of on a benchmark case.
void count_alarms(const std::string& folder);
/// The yardstick for the daemon: passes on each message from a broker to ZeroMQ.
[[noreturn]] void relay(int broker_port, const std::string& endpoint);

}  // namespace nowcastd
