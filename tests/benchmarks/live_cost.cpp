#include <fmt/core.h>

#include <filesystem>
#include <thread>

#include "adapters/text/times.hpp"
#include "tests/benchmarks/load.hpp"

namespace nowcastd {
namespace {

using Steady = std::chrono::steady_clock;

constexpr int kSensors = 17;

Json with_state(Json config) {
  config["state_dir"] = "state";
  return config;
}

/// The daemon, with its journal and HTTP, and the yardstick, on one broker.
struct Stand {
  Stand(const Json& config, long relay_every)
      : daemon(with_state(config), (broker.start(Load::kSettings), broker)),
        relay({std::filesystem::read_symlink("/proc/self/exe"), "relay", broker.url(), relay_endpoint,
               std::to_string(relay_every)}),
        relayed(relay_endpoint, ""),
        load(broker, daemon.config) {
    daemon.await_broker();
    relay.await_log("ready");
    std::this_thread::sleep_for(500ms);  // For the subscription to reach it.
  }

  std::string burst(Duration length, const std::string& prefix) const {
    std::string bytes;
    for (Time time = now + 1s; time <= now + length; time += 1s) {
      for (const std::string& packet : load.packets(time, prefix)) bytes += packet;
    }
    return bytes;
  }

  /// Until a message on a topic that ends so has this time in it.
  static void await(ZeroMqSubscriber& subscriber, std::string_view topic_end, const std::string& time) {
    while (const auto message = subscriber.receive(60s)) {
      if (message->topic.ends_with(topic_end) && message->json.find(time) != std::string::npos) return;
    }
    throw std::runtime_error("samples were lost before " + time);
  }

  Broker broker;
  Daemon daemon;
  std::string relay_endpoint = loopback(free_port());
  Process relay;
  ZeroMqSubscriber relayed;
  Load load;
  Time now = kDawn;
};

double seconds_since(Steady::time_point start) {
  return std::chrono::duration<double>(Steady::now() - start).count();
}

/// In microseconds, of the daemon and of the relay, which take turns. The forecast of the last sample's
/// sensor is the last of the 17.
std::array<std::vector<double>, 2> latencies_of(Stand& stand, Duration period) {
  std::array<std::vector<double>, 2> latencies;
  Steady::time_point due = Steady::now();
  for (int turn = 0; turn < 2 * 200; ++turn) {
    const bool ours = turn % 2 == 0;
    if (ours) stand.now += 1s;
    const std::vector<std::string> packets = stand.load.packets(stand.now, ours ? "" : "relay/");
    const std::string time = format_time(stand.now);
    std::this_thread::sleep_until(due += period / 2);
    for (const std::string& packet : std::span(packets).first(kSensors - 1)) stand.load.send(packet);
    const Steady::time_point start = Steady::now();
    stand.load.send(packets.back());
    Stand::await(ours ? stand.daemon.subscriber : stand.relayed, ours ? "fast/s16/" : "/s16", time);
    latencies[turn % 2].push_back(1e6 * seconds_since(start));
  }
  return latencies;
}

void compare_rates(const Json& config, const std::string& name, double target) {
  static constexpr Duration kLap = 1h;
  constexpr long kSamples = kSensors * (kLap / 1s);
  Stand stand(config, kSamples);
  stand.daemon.subscriber = ZeroMqSubscriber(stand.daemon.endpoint, "forecast/site0/slow/s16/");
  std::this_thread::sleep_for(500ms);

  std::array<std::vector<double>, 2> rates;
  for (int turn = 0; turn < 2 * 7; ++turn) {
    const bool ours = turn % 2 == 0;
    const std::string bytes = stand.burst(kLap, ours ? "" : "relay/");
    const Steady::time_point start = Steady::now();
    stand.load.send(bytes);
    Stand::await(ours ? stand.daemon.subscriber : stand.relayed, ours ? "/s16/" : "/s16",
                 format_time(stand.now + kLap));
    rates[turn % 2].push_back(kSamples / seconds_since(start) / 1000);
    if (!ours) stand.now += kLap;
  }
  stand.daemon.subscriber = ZeroMqSubscriber(stand.daemon.endpoint, "status/");
  stand.daemon.await("status/", [](const Json& status) {
    return std::ranges::all_of(status["sensors"], [](const Json& sensor) {
      return sensor["counts"]["accepted"] == 7 * (kLap / 1s);
    });
  });
  print({name, "k/s", median(rates[0]), "Paho, only counting", median(rates[1]), target, true});
}

}  // namespace

void measure_latency() {
  Stand stand(networks(1, kSensors), 1);
  for (int lap = 0; lap < 6; ++lap) {
    stand.load.send(stand.burst(10min, ""));
    Stand::await(stand.daemon.subscriber, "fast/s16/", format_time(stand.now += 10min));
  }

  const auto [ours, theirs] = latencies_of(stand, 1s);
  print({"Last sample to its forecast, median", "us", median(ours), "a Paho-to-ZeroMQ relay", median(theirs),
         2});
  print({"Last sample to its forecast, p99", "us", percentile(ours, 0.99), "a Paho-to-ZeroMQ relay",
         percentile(theirs, 0.99), 2});
  // Paho 1.3.12 sleeps for 100 ms after a second of silence. A few late ticks make that the p99 of both.
  const auto [ours_awake, theirs_awake] = latencies_of(stand, 800ms);
  print({"  with ticks 0.8 s apart, to keep Paho awake", "us", percentile(ours_awake, 0.99), "that relay",
         percentile(theirs_awake, 0.99), 2});
  print({"Resident memory of that daemon", "MB", resident_megabytes(stand.daemon.process), "that relay",
         resident_megabytes(stand.relay)});
}

void measure_throughput() {
  Json config = networks(1, kSensors);
  compare_rates(config, "Samples through MQTT, none lost", 0.5);
  config["sites"][0]["forecasts"] =
      R"([{"id": "slow", "step": "10s", "horizons": ["10s", "30s", "1min", "2min", "5min"]}])"_json;
  compare_rates(config, "  with a forecast for every tenth sample", kMissing);
}

}  // namespace nowcastd
