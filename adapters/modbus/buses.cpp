#include "adapters/modbus/buses.hpp"

#include <spdlog/spdlog.h>

#include <csignal>

namespace nowcastd {
namespace {

constexpr std::size_t kMaxWaitingReadings = 100'000;

/// libmodbus sends RTU frames by `write`, which raises SIGPIPE on a socket that was closed.
void block_sigpipe() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

void Buses::retire_threads() {
  if (threads_.empty()) return;
  for (std::jthread& thread : threads_) thread.request_stop();
  retired_ = std::async(std::launch::async, [old = std::exchange(threads_, {})]() mutable { old.clear(); });
}

void Buses::follow(std::span<const BusOptions> buses, std::span<const Route> routes, Intake& intake) {
  retire_threads();
  intake_ = &intake;
  queue_ = std::make_shared<Queue>();
  channels_.clear();
  status_.clear();
  std::vector<std::vector<PolledSensor>> sensors(buses.size());
  for (const Route& route : routes) {
    if (!route.modbus || !intake.on_wall_clock()) continue;
    const PollSource& source = *route.modbus;
    const SensorOptions& sensor = intake.options_of(route.sensor);
    sensors[source.bus].push_back(
        {channels_.size(), source, {sensor.quantity, source.model, route.in_percent}, sensor.interval});
    channels_.push_back({intake.add_channel(route.sensor, route.conversion)});
    status_.push_back(
        {intake.options().sites[route.sensor.site].id, sensor.id, buses[source.bus].id, source.unit});
  }

  const auto post = [queue = queue_, inbox = inbox_](Polled polled) {
    const std::lock_guard lock(queue->mutex);
    if (queue->readings.size() < kMaxWaitingReadings) queue->readings.push_back(std::move(polled));
    inbox->wake();
  };
  for (std::size_t i = 0; i < buses.size(); ++i) {
    if (sensors[i].empty()) continue;
    threads_.emplace_back(
        [bus = buses[i], own = sensors[i], post, earlier = retired_](const std::stop_token& stop) {
          block_sigpipe();
          if (earlier.valid()) earlier.wait();
          BusPoller(bus, own, post).run(stop);
        });
  }
}

void Buses::deliver() {
  std::unique_lock lock(queue_->mutex);
  const std::vector<Polled> readings = std::exchange(queue_->readings, {});
  lock.unlock();
  for (const Polled& polled : readings) {
    note(polled);
    const PollReading& reading = polled.reading;
    const ChannelId channel = channels_[polled.index].id;
    const RawValue value = reading.result == PollResult::kOk
                               ? RawValue{channel, reading.value, polled.time}
                               : RawValue::rejected(channel, Verdict::kNoValue, reading.fault);
    intake_->receive({polled.arrival, reading.raw.empty() ? name_of(reading.result) : reading.raw},
                     {&value, 1});
  }
}

void Buses::note(const Polled& polled) {
  PollStatus& status = status_[polled.index];
  Channel& channel = channels_[polled.index];
  ++status.counts.at(static_cast<std::size_t>(polled.reading.result));
  if (std::exchange(status.fault, polled.reading.fault) == polled.reading.fault) return;
  const std::string name =
      fmt::format("{}/{}, unit {} on {}", status.site, status.sensor, status.unit, status.bus);
  if (status.fault.empty()) {
    if (std::exchange(channel.was_logged, false)) spdlog::info("{}: answers again", name);
  } else if (const std::optional<std::string> more = channel.log.admit(polled.arrival)) {
    spdlog::warn("{}: {}{}", name, status.fault, *more);
    channel.was_logged = true;
  }
}

}  // namespace nowcastd
