#pragma once

#include <list>
#include <stop_token>

#include "adapters/modbus/bus_link.hpp"
#include "adapters/modbus/sunspec.hpp"

namespace nowcastd {

struct PolledSensor {
  std::size_t index = 0;  ///< The caller's, which comes back with each reading.
  PollSource source;
  SunSpecUnit::Wanted wanted;
  Duration interval{};
};

struct Polled {
  std::size_t index = 0;
  Time time;  ///< The tick that it stands for.
  Time arrival;
  PollReading reading;
};

/// Polls the sensors of one bus: at once, and then at each multiple of their intervals.
class BusPoller {
 public:
  using Sink = std::function<void(Polled)>;

  BusPoller(const BusOptions& bus, std::span<const PolledSensor> sensors, Sink sink);

  void run(const std::stop_token& stop);

 private:
  using Steady = std::chrono::steady_clock;
  struct Job {
    PolledSensor sensor;
    std::optional<TickNumber> polled;

    bool is_due(Time now) const { return polled != tick_ended_by(now, sensor.interval); }
  };
  struct Unit {
    int id = 0;
    std::list<Job> jobs;
    SunSpecUnit sunspec;
    bool is_silent = false;
    Steady::time_point asked;

    /// Zero if a sensor is due.
    Duration until_due(Time now) const;
  };

  /// Null if none should be asked now.
  Unit* next_unit(Time now);
  void poll(Unit& unit, const std::stop_token& stop);

  BusLink link_;
  Duration timeout_;
  std::vector<Unit> units_;
  Sink sink_;
};

}  // namespace nowcastd
