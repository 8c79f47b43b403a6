#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "tests/benchmarks/measures.hpp"

namespace nowcastd {

void print(const Measure& m) {
  const double ratio = m.ours / m.yardstick;
  const bool holds = m.higher_is_better ? ratio >= m.target : ratio <= m.target;
  const std::string verdict = known(m.target)
                                  ? fmt::format("{} {:.2f}  {}", m.higher_is_better ? ">=" : "<=", m.target,
                                                holds ? "holds" : "MISSED")
                                  : "";
  fmt::print("{:<46} {:>9.1f} {:<5} {:<26} {:>9.1f} {:>6.2f}  {}\n", m.name, m.ours, m.unit, m.against,
             m.yardstick, ratio, verdict);
  std::fflush(stdout);
}

Json networks(int sites, int sensors, const std::string& clock) {
  Json config = mesa(clock, 0);
  Json site = config["sites"][0];
  site.erase("forecasts");
  const int side = static_cast<int>(std::ceil(std::sqrt(sensors)));
  for (int i = 0; i < sensors; ++i) {
    const int row = i / side;
    site["sensors"].push_back(
        {{"id", fmt::format("s{}", i)},
         {"quantity", "ghi"},
         {"interval", "1s"},
         {"latitude", 20 + 0.002 * row + 0.0003 * (i % 3)},
         {"longitude", site["longitude"].get<double>() + 0.002 * (i % side) + 0.0002 * (i % 4)}});
  }
  config["sites"].clear();
  for (int i = 0; i < sites; ++i) {
    site["id"] = fmt::format("site{}", i);
    config["sites"].push_back(site);
  }
  return config;
}

}  // namespace nowcastd

int main(int argc, char** argv) {
  using namespace nowcastd;
  spdlog::set_level(spdlog::level::warn);
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() == 3 && words[0] == "relay") relay(std::stoi(words[1]), words[2]);
  if (words.size() == 2 && words[0] == "soak") return soak(std::stoi(words[1]) * 1min) ? 0 : 1;
  if (words.size() == 2 && words[0] == "faults") return simulate_faults(std::stoi(words[1])) ? 0 : 1;
  if (words.size() == 2 && words[0] == "alarms") {
    count_alarms(words[1]);
    return 0;
  }

  fmt::print(
      "On simulated clouds. Costs are processor time, and medians.\n\n{:<46} {:>9} {:<5} {:<26} {:>9} {:>6} "
      " {}\n",
      "Measure", "nowcastd", "", "Against", "", "Ratio", "Target");
  for (const auto& [name, measure] : {std::pair("engine", &measure_engine),
                                      {"scaling", measure_scaling},
                                      {"plant", measure_plant},
                                      {"history", measure_history},
                                      {"daemon", measure_daemon},
                                      {"site", measure_site},
                                      {"latency", measure_latency}}) {
    if (words.empty() || std::ranges::count(words, name) > 0) measure();
  }
}
