#include <fmt/core.h>

#include <set>

#include "adapters/thread_pool.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/plant.hpp"

namespace nowcastd {
namespace {

/// Every forecast of three plants in the order of its delivery, and then their states.
std::vector<std::string> run_plants(std::size_t threads, bool defers_learning) {
  const SimulatedSite sky(whole_plant(10s), {});
  EngineOptions options{.sites = std::vector(3, sky.options())};
  for (int i = 0; SiteOptions & site : options.sites) site.id += std::to_string(i++);
  std::vector<std::string> lines;
  std::set<std::thread::id> deliverers;
  ThreadPool pool(threads);
  Engine engine(options, [&](const Forecast& one) {
    deliverers.insert(std::this_thread::get_id());
    lines.push_back(fmt::format("{} {} {} {} {} {}", one.series.site, one.series.target,
                                one.issue_time.time_since_epoch().count(), one.clear_sky.back(),
                                one.ahead.back().mean, one.ramps.empty() ? 0 : one.ramps.back().energy));
  });
  pool.lend_to(engine);
  if (defers_learning) engine.defer_learning();

  for (Time start = morning(); start < morning() + 10min; start += 30s) {
    std::vector<Sample> samples;
    std::vector<std::uint32_t> sites;
    for (Time time = start; time < start + 30s; time += 10s) {
      for (std::uint32_t i = 0; i < 3 * sky.options().sensors.size(); ++i) {
        const double value = known_or(sky.reading(i / 3, time), 20) * (1 - 0.1 * (i % 3));
        samples.push_back({{sites.emplace_back(i % 3), i / 3}, time, value});
      }
    }
    engine.feed(sites, [&](std::size_t i) {
      engine.advance(sites[i], samples[i].time);
      engine.add(samples[i]);
    });
    engine.learn();
  }
  CHECK(deliverers == std::set{std::this_thread::get_id()});
  for (std::size_t site = 0; site < 3; ++site) lines.push_back(engine.save(site));
  return lines;
}

}  // namespace

TEST_CASE("the number of threads changes no forecast, no state and no order") {
  const std::vector<std::string> alone = run_plants(1, false);
  CHECK(alone.size() > 1000);
  CHECK((run_plants(2, false) == alone));
  CHECK((run_plants(5, true) == alone));
}

TEST_CASE("a pool works on several jobs at once, does each once, and passes on a failure") {
  ThreadPool pool(3);
  std::atomic<int> started = 0;
  pool.run(3, [&](std::size_t /*job*/) {
    for (++started; started < 3;) std::this_thread::yield();
  });

  std::vector<int> done(1000);
  const auto count_and_fail = [&](std::size_t job) {
    if (++done[job] == 1 && job == 7) throw std::runtime_error("job 7");
  };
  CHECK(message_of<std::runtime_error>([&] { pool.run(done.size(), count_and_fail); }) == "job 7");
  pool.run(done.size(), count_and_fail);
  CHECK(std::ranges::count(done, 2) == 1000);
}

}  // namespace nowcastd
