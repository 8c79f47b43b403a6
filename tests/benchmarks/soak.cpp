#include <fmt/core.h>

#include <atomic>
#include <numeric>
#include <thread>

#include "adapters/text/times.hpp"
#include "tests/benchmarks/load.hpp"

namespace nowcastd {
namespace {

constexpr int kSites = 500;
constexpr int kSensors = 10'000;
constexpr std::string_view kRow = "{:<22} {:>7} {:>9} {:>7} {:>9} {:>7} {:>12} {:>6} {:>7}  {}\n";

class Soak {
 public:
  explicit Soak(Duration save_every)
      : daemon_(config(save_every), (broker_.start(Load::kSettings), broker_)),
        load_(broker_, daemon_.config) {
    daemon_.await_broker();
    counter_ = std::jthread([this](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        if (const auto message = daemon_.subscriber.receive(100ms)) count(message->topic, message->json);
      }
    });
  }

  /// Sends each sensor's sample every second, with `extra` after it, and prints a line. Returns whether every
  /// sample was accepted and gave a forecast.
  bool phase(const std::string& name, Duration length, const std::function<std::string(Time)>& extra = {}) {
    const Totals before = totals();
    const long measured = measured_;
    const double cpu = cpu_seconds(daemon_.process);
    slowest_ = 0ms;
    const Time start = now_ = std::max(now_, std::chrono::floor<std::chrono::seconds>(wall_time()) + 0ms);
    while (now_ < start + length) {
      std::string bytes;
      for (const std::string& packet : load_.packets(now_ += 1s)) bytes += packet;
      if (extra) bytes += extra(now_);
      std::this_thread::sleep_until(now_);
      load_.send(bytes);
    }
    std::this_thread::sleep_until(now_ + 800ms);
    const Totals after = totals();
    const long sent = kSensors * (length / 1s);
    fmt::print(kRow, name, sent, after.accepted - before.accepted, after.late - before.late,
               measured_ - measured, after.shed - before.shed, slowest_.load() / 1ms, std::lround(resident()),
               std::lround(100 * (cpu_seconds(daemon_.process) - cpu) / to_seconds(wall_time() - start)),
               after.last_saved == before.last_saved ? "" : "saved");
    std::fflush(stdout);
    return after.accepted - before.accepted == sent && measured_ - measured == sent;
  }

  struct Totals {
    long accepted = 0;
    long late = 0;
    long shed = 0;
    std::string last_saved;
  };
  Totals totals() const {
    Json sites;
    const bool answered = eventually([&] {
      Process curl({"curl", "--silent", "--noproxy", "*",
                    daemon_.config["http"]["listen"].get<std::string>() + "/api/v1/status"});
      return curl.wait() == 0 && (sites = Json::parse(curl.out())).is_array();
    });
    if (!answered) throw std::runtime_error("the daemon gives no status");
    Totals sum{.shed = sites[0]["shed"]};
    if (sites[0]["last_saved"].is_string()) sum.last_saved = sites[0]["last_saved"];
    for (const Json& site : sites) {
      for (const Json& sensor : site["sensors"]) {
        sum.accepted += sensor["counts"]["accepted"].get<long>();
        sum.late += sensor["counts"]["late"].get<long>();
      }
    }
    return sum;
  }

  std::string log() const { return daemon_.process.err(); }
  double resident() const { return resident_megabytes(daemon_.process); }
  const Load& load() const { return load_; }

 private:
  static Json config(Duration save_every) {
    Json config = networks(kSites, kSensors / kSites, "wall");
    config["state_dir"] = "state";
    config["state"]["save_every"] = format_duration(save_every);
    return config;
  }

  /// Parsing the whole message would take time from the daemon.
  void count(std::string_view topic, std::string_view json) {
    if (topic.find("/fast/s") == std::string::npos || json.find(R"("observed":null)") != std::string::npos)
      return;
    constexpr std::string_view kKey = R"("issue_time":")";
    json.remove_prefix(json.find(kKey) + kKey.size());
    slowest_ = std::max(slowest_.load(), wall_time() - parse_time(json.substr(0, json.find('"'))).value());
    ++measured_;
  }

  Broker broker_;
  Daemon daemon_;
  Load load_;
  Time now_;
  std::atomic<long> measured_ = 0;
  std::atomic<Duration> slowest_;  ///< From the end of a tick to its forecast.
  std::jthread counter_;
};

}  // namespace

bool soak(Duration length) {
  Soak soak(length / 4);
  fmt::print("{} sensors at 1 Hz, in {} sites, on simulated clouds.\n\n", kSensors, kSites);
  fmt::print(kRow, "Phase", "Sent", "Accepted", "Late", "Forecasts", "Shed", "Slowest, ms", "MB", "CPU, %",
             "");
  constexpr int kParts = 10;
  bool whole = true;
  std::vector<double> memory;
  for (int part = 1; part <= kParts; ++part) {
    whole = soak.phase("to " + format_duration(length * part / kParts), length / kParts) && whole;
    memory.push_back(soak.resident());
  }
  const bool flat = memory.back() < 1.02 * memory.front();
  const bool saved = !soak.totals().last_saved.empty();
  if (!whole) fmt::print("\nThe daemon's log begins:\n{}\n", soak.log().substr(0, 4000));

  soak.phase("10 times the messages", 30s, [&](Time now) {
    std::string bytes;
    for (int i = 1; i < 10; ++i) {
      for (const std::string& packet : soak.load().packets(now + i * 100ms)) bytes += packet;
    }
    return bytes;
  });
  // That is absorbed, since a sample costs far less than a tick. Batches get past what the loop can decode.
  std::string rows = "[";
  for (int i = 0; i < 5'000'000 / kSensors; ++i) rows += R"({"value":1},)";
  rows.back() = ']';
  std::string flood;
  for (const Route& route : soak.load().routes()) flood += MqttSocket::publication(route.topic, rows);
  soak.phase("5 million values/s", 30s, [&](Time /*now*/) { return flood; });
  const bool shed = soak.totals().shed > 0;
  soak.phase("recovering", 30s);
  const bool recovered = soak.phase("afterwards", 30s);

  fmt::print(
      "\nNo sample lost: {}. Saved: {}. Memory flat: {}. Overload shed and counted: {}. Recovered: {}.\n",
      whole, saved, flat, shed, recovered);
  return whole && saved && flat && shed && recovered;
}

}  // namespace nowcastd
