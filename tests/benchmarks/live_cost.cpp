#include <fmt/core.h>

#include <deque>
#include <filesystem>
#include <thread>

#include "adapters/text/times.hpp"
#include "engine/estimation/random.hpp"
#include "tests/benchmarks/load.hpp"

namespace nowcastd {
namespace {

using Steady = std::chrono::steady_clock;

constexpr Duration kWarmUp = 6min;  // Until every horizon is learning.

/// A program between a broker of its own and a subscriber: a daemon, with its journal and HTTP, or the relay.
class Stand {
 public:
  static constexpr const char* kRelay = "relay";

  Stand(const std::string& program, int sites, int sensors, Duration save_every = 6h)
      : count_(sites * sensors), is_relay_(program == kRelay) {
    Json config = networks(sites, sensors);
    config["state_dir"] = "state";
    config["state"]["save_every"] = format_duration(save_every);
    broker_.start(Load::kSettings);
    load_.emplace(broker_, config);
    std::string endpoint = loopback(free_port());
    if (is_relay_) {
      relay_.emplace(std::vector<std::string>{std::filesystem::read_symlink("/proc/self/exe"), kRelay,
                                              std::to_string(broker_.port()), endpoint});
      relay_->await_log("ready");
    } else {
      daemon_.emplace(config, broker_, std::vector<std::string>{}, program).await_broker();
      endpoint = daemon_->endpoint;
    }
    subscriber_.emplace(endpoint, "");
    if (daemon_) daemon_->subscriber = ZeroMqSubscriber(endpoint, "nothing");
    std::this_thread::sleep_for(500ms);  // For the subscription to reach it.
    load_->send(next_samples());         // A lone sensor's first sample waits for its second.
    for (Duration done = 0s; !is_relay_ && done < kWarmUp; done += 1s) tick();
  }

  /// Sends each sensor's next sample, and returns the seconds until all have been answered.
  double tick() {
    const std::string bytes = next_samples();
    const std::string time = format_time(now_);
    const Steady::time_point start = Steady::now();
    load_->send(bytes);
    for (int answered = 0; answered < count_;) {
      const auto message = subscriber_->receive(60s);
      if (!message || Steady::now() > start + 60s)
        throw std::runtime_error("samples were lost before " + time);
      const bool is_forecast =
          message->topic.starts_with("forecast/") && message->topic.find("/fast/") != std::string::npos;
      answered += (is_relay_ || is_forecast) && message->json.find(time) != std::string::npos ? 1 : 0;
    }
    return std::chrono::duration<double>(Steady::now() - start).count();
  }

  /// The program's processor time for each sample at 1 Hz, in microseconds.
  double cost(int ticks) {
    const double before = cpu_seconds(process());
    Steady::time_point due = Steady::now();
    for (int i = 0; i < ticks; ++i) {
      tick();
      std::this_thread::sleep_until(due += 1s);
    }
    return 1e6 * (cpu_seconds(process()) - before) / ticks / count_;
  }

  double megabytes() const { return resident_megabytes(process()); }

 private:
  std::string next_samples() {
    std::string bytes;
    for (const std::string& packet : load_->packets(now_ += 1s)) bytes += packet;
    return bytes;
  }

  const Process& process() const { return is_relay_ ? *relay_ : daemon_->process; }

  int count_;
  bool is_relay_;
  Broker broker_;
  std::optional<Load> load_;
  std::optional<Daemon> daemon_;
  std::optional<Process> relay_;
  std::optional<ZeroMqSubscriber> subscriber_;
  Time now_ = kDawn + 3h;
};

/// They take turns, so that all meet the same load on the machine.
std::vector<double> costs_of(std::deque<Stand>& stands) {
  std::vector<std::vector<double>> rounds(stands.size());
  for (int round = 0; round < 3; ++round) {
    for (std::size_t i = 0; i < stands.size(); ++i) rounds[i].push_back(stands[i].cost(5));
  }
  std::vector<double> costs;
  std::ranges::transform(rounds, std::back_inserter(costs), median);
  return costs;
}

/// In milliseconds. Ticks follow each other so closely that one of them meets each save.
double longest_hold(const std::string& program) {
  Stand stand(program, 1, 200, 10s);
  std::vector<double> delays;
  for (const auto end = Steady::now() + 40s; Steady::now() < end; std::this_thread::sleep_for(10ms))
    delays.push_back(1e3 * stand.tick());
  return percentile(delays, 1) - median(delays);
}

double megabytes_per_sensor(const std::string& program) {
  return (Stand(program, 1, 200).megabytes() - Stand(program, 1, 20).megabytes()) / 180;
}

}  // namespace

void measure_daemon() {
  std::deque<Stand> stands;
  for (const int sites : {100, 10, 1}) stands.emplace_back(nowcastd({})[0], sites, 20);
  stands.emplace_back(Stand::kRelay, 100, 20);
  stands.emplace_back(release_program(), 100, 20);
  const std::vector<double> costs = costs_of(stands);
  print({"The daemon, per sample of 2,000 sensors", "us", costs[0], "the release", costs[4], 0.5});
  print({"  the same", "us", costs[0], "a bare relay", costs[3]});
  print({"  with 100 sites of 20", "us", costs[0], "one such site", costs[2], 1.3});
  print({"  with 10 sites of 20", "us", costs[1], "one such site", costs[2], 1.3});
  print({"Memory of those 2,000 sensors", "MB", stands[0].megabytes(), "the release", stands[4].megabytes()});
  print({"Memory of one site of 20", "MB", stands[2].megabytes(), "a bare relay", stands[3].megabytes()});
}

void measure_site() {
  const std::string ours = nowcastd({})[0];
  print({"Memory of each further 1 Hz sensor", "kB", 1e3 * megabytes_per_sensor(ours), "the release",
         1e3 * megabytes_per_sensor(release_program())});
  print({"A save's longest hold on a tick, 200 sensors", "ms", longest_hold(ours), "the release",
         longest_hold(release_program()), 0.1});
}

void measure_latency() {
  std::array stands{Stand(nowcastd({})[0], 1, 1), Stand(Stand::kRelay, 1, 1)};
  std::array<std::vector<double>, 2> delays;
  Random random(1);
  Steady::time_point due = Steady::now();
  for (int turn = 0; turn < 2 * 200; ++turn) {
    due += 500ms;
    std::this_thread::sleep_until(due + 1ms * (random.next() % 20));  // No logger keeps exact time.
    delays[turn % 2].push_back(1e6 * stands[turn % 2].tick());
  }
  print({"A lone logger's sample to its forecast, median", "us", median(delays[0]), "a bare relay",
         median(delays[1])});
  print({"  p99", "us", percentile(delays[0], 0.99), "a bare relay", percentile(delays[1], 0.99), 3});
}

}  // namespace nowcastd
