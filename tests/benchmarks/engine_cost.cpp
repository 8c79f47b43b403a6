#include <fmt/core.h>
#include <malloc.h>

#include <ctime>
#include <deque>

#include "engine/engine.hpp"
#include "engine/estimation/random.hpp"
#include "engine/models/neighbour_regression/neighbour_regression.hpp"
#include "engine/models/soft_threshold/soft_threshold.hpp"
#include "engine/pipeline/irradiance_stage.hpp"
#include "tests/benchmarks/dense_rls.hpp"
#include "tests/benchmarks/measures.hpp"

namespace nowcastd {
namespace {

constexpr int kSensors = 17;

double cpu_microseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return 1e6 * now.tv_sec + 1e-3 * now.tv_nsec;
}

double heap_megabytes() { return (mallinfo2().uordblks + mallinfo2().hblkhd) / 1e6; }

/// An engine whose sites all lie under the same clouds.
class Rig {
 public:
  explicit Rig(const Json& config)
      : engine(parse_config(config.dump()).engine, [](const Forecast& /*unused*/) {}),
        sky_(engine.options().sites[0], {}),
        readings_(engine.options().sites[0].sensors.size()) {}
  Rig(int sites, int sensors) : Rig(networks(sites, sensors)) {}

  /// Returns the microseconds that the next tick took.
  double tick() {
    now += 1s;
    for (std::size_t i = 0; i < readings_.size(); ++i) readings_[i] = sky_.reading(i, now);
    const double start = cpu_microseconds();
    for (std::uint32_t site = 0; site < engine.options().sites.size(); ++site) {
      for (std::uint32_t i = 0; i < readings_.size(); ++i) engine.add({{site, i}, now, readings_[i]});
    }
    return cpu_microseconds() - start;
  }

  /// Returns the mean microseconds per sensor and tick.
  double run(Duration length) {
    double sum = 0;
    for (TickNumber i = 0; i < length / 1s; ++i) sum += tick();
    return sum / (length / 1s) / readings_.size() / engine.options().sites.size();
  }

  Engine engine;
  Time now = kDawn;

 private:
  SimulatedSite sky_;
  std::vector<double> readings_;
};

/// Textbook filters that share as the engine's two direct regressions do. For each horizon, one serves all
/// sensors' own histories, and one has the neighbours' as its row and an output for each sensor. A dense
/// filter's cost depends on nothing but its size.
class SharedFilters {
 public:
  SharedFilters(const Layout& layout, bool is_thinned) {
    const std::size_t own = SoftThreshold(layout).terms();
    row_.resize(std::max(own, NeighbourRegression(layout).terms()));
    for (const TickNumber horizon : layout.horizons) {
      horizons_.push_back({DenseRls(own, 1), DenseRls(NeighbourRegression(layout).terms(), kSensors),
                           is_thinned ? SoftThreshold::stride(layout, horizon, kSensors) : 1});
    }
  }

  /// Returns the mean microseconds per sensor and tick.
  double run(int ticks) {
    double sum = 0;
    for (int tick = 0; tick < ticks; ++tick) {
      for (double& term : row_) term = random_.normal();
      const double start = cpu_microseconds();
      for (auto& [own, neighbours, stride] : horizons_) {
        for (int sensor = 0; sensor < kSensors; ++sensor) {
          if ((tick + sensor) % stride == 0) own.learn(row_, row_[1]);
          row_[0] = 0.1 * own.predict(row_);
        }
        if (tick % stride == 0) neighbours.learn(row_, row_[1]);
        row_[0] = 0.1 * neighbours.predict(row_);
      }
      sum += cpu_microseconds() - start;
    }
    return sum / ticks / kSensors;
  }

 private:
  struct Horizon {
    DenseRls own;
    DenseRls neighbours;
    TickNumber stride;
  };

  std::vector<Horizon> horizons_;
  std::vector<double> row_;
  Random random_{1};
};

void compare_with_filters(Rig& rig) {
  const SiteOptions& site = rig.engine.options().sites[0];
  const Layout layout = irradiance_layout(site, site.forecasts[0]);
  SharedFilters every_row(layout, false);
  SharedFilters thinned(layout, true);
  std::array<std::vector<double>, 3> costs;
  for (int round = 0; round < 15; ++round) {
    costs[0].push_back(rig.run(4min));
    costs[1].push_back(every_row.run(20));
    costs[2].push_back(thinned.run(100));
  }
  print({"The whole engine, per sensor and tick", "us", median(costs[0]), "shared RLS, every row",
         median(costs[1]), 0.2});
  print({"  the same", "us", median(costs[0]), "shared RLS, thinned alike", median(costs[2])});
}

/// The work of a tick is the same in each run, and interrupts only add to it, so the least of several is
/// taken.
void find_slowest_tick(Rig& rig, const std::string& name, double target) {
  const std::string state = rig.engine.save(0);
  const Time start = rig.now;
  std::vector<double> ticks(1h / 1s, kInfinity);
  for (int run = 0; run < 3; ++run) {
    rig.engine.load(0, state);
    rig.now = start;
    for (double& least : ticks) least = std::min(least, rig.tick());
  }
  print({name, "us", percentile({ticks.begin() + 1, ticks.end()}, 1), "the median tick", median(ticks),
         target});
}

/// Each of these sets of sites starts from the same 20 minutes of history, and they take turns.
void compare_sizes(const std::string& kind, std::span<const std::pair<int, int>> sizes) {
  std::deque<Rig> rigs;
  for (const auto& [sites, sensors] : sizes) {
    Rig teacher(1, sensors);
    teacher.run(20min);
    const std::string state = teacher.engine.save(0);
    Rig& rig = rigs.emplace_back(sites, sensors);
    for (int site = 0; site < sites; ++site) rig.engine.load(site, state);
    rig.now = teacher.now;
  }
  std::vector<std::vector<double>> racing(rigs.size());
  std::vector<std::vector<double>> paced(rigs.size());
  std::vector<char> other_work(128 << 20);
  for (int round = 0; round < 5; ++round) {
    for (std::size_t i = 0; i < rigs.size(); ++i) {
      racing[i].push_back(rigs[i].run(30s));
      // Back to back, a small engine stays in the cache. At 1 Hz beside other programs, it does not.
      double sum = 0;
      for (int tick = 0; tick < 20; ++tick) {
        for (std::size_t line = 0; line < other_work.size(); line += 64) ++other_work[line];
        sum += rigs[i].run(1s);
      }
      paced[i].push_back(sum / 20);
    }
  }
  for (std::size_t i = 1; i < rigs.size(); ++i) {
    print({fmt::format("Per sensor at {}, {}", sizes[i].first * sizes[i].second, kind), "us",
           median(racing[i]), "at 20", median(racing[0]), 1.3});
    print({"  with the cache emptied before each tick", "us", median(paced[i]), "at 20, likewise",
           median(paced[0])});
  }
}

/// A square plant of 1 Hz metered inverters about 55 m apart, with no pyranometer.
Json metered_plant(int inverters) {
  constexpr double kPitchDegrees = 0.0005;
  Json config = networks(1, 0);
  Json& site = config["sites"][0];
  Json inverter =
      R"({"pac0": 125000, "arrays": [{"pdc0": 150000, "surface_tilt": 20, "surface_azimuth": 180}]})"_json;
  const int side = static_cast<int>(std::ceil(std::sqrt(inverters)));
  for (int i = 0; i < inverters; ++i) {
    const int row = i / side;
    inverter["id"] = fmt::format("inv{}", i);
    inverter["meter"] = fmt::format("meter{}", i);
    inverter["latitude"] = site["latitude"].get<double>() + kPitchDegrees * row;
    inverter["longitude"] = site["longitude"].get<double>() + kPitchDegrees * (i % side);
    site["inverters"].push_back(inverter);
    site["sensors"].push_back({{"id", inverter["meter"]}, {"quantity", "pac"}, {"interval", "1s"}});
  }
  return config;
}

}  // namespace

void measure_engine() {
  std::deque<Rig> rigs;
  std::vector<double> memory;
  for (const Duration history : {1h, 10h}) {
    const double before = heap_megabytes();
    Rig& rig = rigs.emplace_back(1, kSensors);
    rig.run(history);
    memory.push_back(heap_megabytes() - before);
    rig.now = kDawn + 24h;
    rig.run(6min);  // Until every horizon is learning again.
  }
  std::array<std::vector<double>, 2> costs;
  for (int round = 0; round < 15; ++round) {
    for (std::size_t i = 0; i < rigs.size(); ++i) costs[i].push_back(rigs[i].run(1min));
  }
  compare_with_filters(rigs[0]);
  print({"Per sensor and tick, after 10 h", "us", median(costs[1]), "after 1 h", median(costs[0]), 1.1});
  print({"Memory of 17 sensors, after 10 h", "MB", memory[1], "after 1 h", memory[0], 1.1});
  find_slowest_tick(rigs[1], "The slowest tick in an hour, 17 sensors", 5);
  Rig lone(1, 1);
  lone.run(2h);
  find_slowest_tick(lone, "  and with one sensor", kMissing);
}

void measure_scaling() {
  compare_sizes("as one site", std::array{std::pair(1, 20), std::pair(1, 200)});
  compare_sizes("as sites of 20", std::array{std::pair(1, 20), std::pair(10, 20), std::pair(100, 20)});
}

/// The two plants take turns, so that both meet the same load on the machine.
void measure_plant() {
  std::array rigs{Rig(metered_plant(200)), Rig(metered_plant(2000))};
  for (Rig& rig : rigs) {
    rig.now += 3h;  // With the sun high, every meter informs the cloud field.
    rig.run(60s);
  }
  std::array<std::vector<double>, 2> costs;
  for (int round = 0; round < 5; ++round) {
    for (std::size_t i = 0; i < rigs.size(); ++i) costs[i].push_back(rigs[i].run(20s));
  }
  print({"Per meter at 2000, as one plant", "us", median(costs[1]), "at 200", median(costs[0]), 1.3});
}

}  // namespace nowcastd
