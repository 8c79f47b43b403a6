#include "adapters/modbus/bus_poller.hpp"

#include <algorithm>
#include <condition_variable>

#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

// A silent unit is asked when its time-out keeps no other waiting, and this often even if it does.
constexpr Duration kLongestUnasked = 30s;
constexpr Duration kLongestSleep = 1s;  // The wall clock may step.

/// A reading soon after a tick is that tick's, since the units of a bus have to take turns.
Time time_of_reading(Time asked, Duration interval) {
  const Time tick = end_of(tick_ended_by(asked, interval), interval);
  return asked - tick <= std::clamp<Duration>(interval / 10, 2s, 1min) ? tick : asked;
}

bool is_silence(PollResult result) {
  return result == PollResult::kTimeout || result == PollResult::kUnreachable;
}

}  // namespace

BusPoller::BusPoller(const BusOptions& bus, std::span<const PolledSensor> sensors, Sink sink)
    : link_(bus), timeout_(bus.timeout), sink_(std::move(sink)) {
  for (const PolledSensor& sensor : sensors) {
    const auto known = std::ranges::find(units_, sensor.source.unit, &Unit::id);
    (known == units_.end() ? units_.emplace_back(Unit{sensor.source.unit}) : *known).jobs.push_back({sensor});
  }
}

Duration BusPoller::Unit::until_due(Time now) const {
  Duration least = Duration::max();
  for (const Job& job : jobs)
    least = std::min(least, job.is_due(now) ? 0ms : end_of(*job.polled + 1, job.sensor.interval) - now);
  return least;
}

BusPoller::Unit* BusPoller::next_unit(Time now) {
  Duration spare = Duration::max();
  for (const Unit& unit : units_) spare = unit.is_silent ? spare : std::min(spare, unit.until_due(now));
  const bool had_turn = std::ranges::any_of(units_, [](const Unit& unit) {
    return unit.is_silent && Steady::now() - unit.asked < kLongestUnasked;
  });
  // Of those that may be asked, the one that has waited longest, so that a crowded bus starves none.
  Unit* next = nullptr;
  for (Unit& unit : units_) {
    if (unit.until_due(now) > 0ms || (unit.is_silent && spare <= timeout_ && had_turn)) continue;
    if (next == nullptr || unit.asked < next->asked) next = &unit;
  }
  return next;
}

void BusPoller::run(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  for (std::condition_variable_any sleeper; !stop.stop_requested();) {
    const Time now = wall_time();
    if (Unit* unit = next_unit(now)) {
      poll(*unit, stop);
      continue;
    }
    Duration sleep = kLongestSleep;
    for (const Unit& unit : units_)
      sleep = unit.until_due(now) > 0ms ? std::min(sleep, unit.until_due(now)) : sleep;
    sleeper.wait_for(lock, stop, sleep, [] { return false; });
  }
}

void BusPoller::poll(Unit& unit, const std::stop_token& stop) {
  // Sensors share the answers of one turn, and its first silence.
  std::map<ReadRequest, ReadReply> replies;
  std::optional<ReadReply> silence;
  const auto ask = [&](const ReadRequest& request) {
    if (const auto known = replies.find(request); known != replies.end()) return known->second;
    if (silence || stop.stop_requested()) return silence.value_or(ReadReply{PollResult::kUnreachable});
    const ReadReply& reply = replies[request] = link_.read(unit.id, request);
    if (is_silence(reply.result)) silence = reply;
    return reply;
  };
  const Time now = wall_time();
  for (Job& job : unit.jobs) {
    if (!job.is_due(now)) continue;
    const PolledSensor& sensor = job.sensor;
    // The first poll falls between ticks, and the one before it may be closed or have its reading already.
    const Time time = job.polled ? time_of_reading(now, sensor.interval) : now;
    job.polled = tick_ended_by(now, sensor.interval);
    PollReading reading =
        sensor.source.point ? read_point(*sensor.source.point, ask) : unit.sunspec.read(sensor.wanted, ask);
    if (!stop.stop_requested()) sink_({sensor.index, time, wall_time(), std::move(reading)});
  }
  unit.is_silent = silence && replies.size() == 1;
  unit.asked = Steady::now();
  // One register that a unit ignores must not keep its other sensors from their turn.
  if (silence) unit.jobs.splice(unit.jobs.end(), unit.jobs, unit.jobs.begin());
}

}  // namespace nowcastd
