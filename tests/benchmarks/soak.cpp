#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <numeric>
#include <sstream>
#include <thread>

#include "adapters/text/times.hpp"
#include "tests/benchmarks/load.hpp"

namespace nowcastd {
namespace {

constexpr int kSites = 100;
constexpr int kSensors = 2000;

double cpu_seconds(const Process& process) {
  std::istringstream fields(read_file(fmt::format("/proc/{}/stat", process.pid())));
  const std::vector<std::string> words{std::istream_iterator<std::string>(fields), {}};
  return (std::stod(words.at(13)) + std::stod(words.at(14))) / sysconf(_SC_CLK_TCK);
}

class Soak {
 public:
  Soak() : daemon_(config(), (broker_.start(Load::kSettings), broker_)), load_(broker_, daemon_.config) {
    daemon_.await_broker();
    counter_ = std::jthread([this](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        const auto message = daemon_.subscriber.receive(100ms);
        if (message && message->topic.find("/fast/s") != std::string::npos &&
            message->json.find(R"("observed":null)") == std::string::npos)
          ++measured_;
      }
    });
  }

  /// Sends each sensor's sample every second, with `extra` after it, and prints a line. Returns whether every
  /// sample was accepted and gave a forecast.
  bool phase(const std::string& name, Duration length, const std::function<std::string(Time)>& extra = {}) {
    const Totals before = totals();
    const long measured = measured_;
    const double cpu = cpu_seconds(daemon_.process);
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
    fmt::print("{:<22} {:>8} {:>9} {:>9} {:>8} {:>7.0f} {:>7.0f}\n", name, sent,
               after.accepted - before.accepted, measured_ - measured, after.shed - before.shed, resident(),
               100 * (cpu_seconds(daemon_.process) - cpu) / to_seconds(wall_time() - start));
    std::fflush(stdout);
    return after.accepted - before.accepted == sent && measured_ - measured == sent;
  }

  struct Totals {
    long accepted = 0;
    long shed = 0;
  };
  Totals totals() const {
    Json sites;
    const bool answered = eventually([&] {
      Process curl({"curl", "--silent", "--noproxy", "*",
                    daemon_.config["http"]["listen"].get<std::string>() + "/api/v1/status"});
      return curl.wait() == 0 && (sites = Json::parse(curl.out())).is_array();
    });
    if (!answered) throw std::runtime_error("the daemon gives no status");
    Totals sum;
    for (const Json& site : sites) {
      sum.shed = site["shed"];
      for (const Json& sensor : site["sensors"]) sum.accepted += sensor["counts"]["accepted"].get<long>();
    }
    return sum;
  }

  double resident() const { return resident_megabytes(daemon_.process); }
  const Load& load() const { return load_; }

 private:
  static Json config() {
    Json config = networks(kSites, kSensors / kSites, "wall");
    config["state_dir"] = "state";
    config["state"]["save_every"] = "12min";  // So that a save is part of it.
    return config;
  }

  Broker broker_;
  Daemon daemon_;
  Load load_;
  Time now_;
  std::atomic<long> measured_ = 0;
  std::jthread counter_;
};

}  // namespace

bool soak(Duration length) {
  Soak soak;
  fmt::print(
      "2,000 sensors at 1 Hz, in {} sites, on simulated clouds.\n\n{:<22} {:>8} {:>9} {:>9} {:>8} {:>7} "
      "{:>7}\n",
      kSites, "Phase", "Sent", "Accepted", "Forecasts", "Shed", "MB", "CPU, %");
  constexpr int kParts = 10;
  bool whole = true;
  std::vector<double> memory;
  for (int part = 1; part <= kParts; ++part) {
    whole = soak.phase("to " + format_duration(length * part / kParts), length / kParts) && whole;
    memory.push_back(soak.resident());
  }
  const bool flat = memory.back() < 1.02 * memory.front();

  soak.phase("10 times the messages", 30s, [&](Time now) {
    std::string bytes;
    for (int i = 1; i < 10; ++i) {
      for (const std::string& packet : soak.load().packets(now + i * 100ms)) bytes += packet;
    }
    return bytes;
  });
  // That is absorbed, since a sample costs far less than a tick. Batches get past what the loop can decode.
  std::string rows = "[";
  for (int i = 0; i < 2500; ++i) rows += R"({"value":1},)";
  rows.back() = ']';
  std::string flood;
  for (const Route& route : soak.load().routes()) flood += Load::packet(route.topic, rows);
  soak.phase("5 million values/s", 30s, [&](Time /*now*/) { return flood; });
  const bool shed = soak.totals().shed > 0;
  soak.phase("recovering", 30s);
  const bool recovered = soak.phase("afterwards", 30s);

  fmt::print("\nNo sample lost: {}. Memory flat: {}. Overload shed and counted: {}. Recovered: {}.\n", whole,
             flat, shed, recovered);
  return whole && flat && shed && recovered;
}

}  // namespace nowcastd
