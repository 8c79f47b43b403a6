#include "adapters/storage/gradual_save.hpp"

#include <thread>

#include "adapters/storage/state_folder.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

constexpr std::uint32_t kSites = 3;

/// The second is large enough to have room made for it.
Engine three_sites() {
  EngineOptions options{.clock = Clock::kSorted};
  for (const auto& [id, sensors] : {std::pair("a", 1), {"b", 64}, {"c", 1}})
    options.sites.emplace_back(row_of_sensors(sensors, 1s, {5s})).id = id;
  return {options, [](const Forecast& /*unused*/) {}};
}

/// An engine that ticks before each step of a save, which copies one site at a time.
struct Running {
  bool step() {
    now += 1s;
    for (std::uint32_t site = 0; site < kSites; ++site) {
      const Sample sample{{site, 0}, now, sky.reading(0, now) - site};
      save.record(journal::Arrival{sample, now});
      engine.add(sample);
    }
    const bool done = save.step(engine, [&] {
      at_end.clear();
      for (std::size_t site = 0; site < kSites; ++site) at_end.push_back(engine.save(site));
      return SnapshotEnd{.journal = 7};
    });
    std::this_thread::sleep_for(5ms);
    return done;
  }

  void finish() {
    while (!step()) {
    }
  }

  void check_snapshot(const std::string& configuration) const {
    SnapshotReader reader(folder.snapshots()[0]);
    CHECK(reader.configuration() == configuration);
    Engine loaded = three_sites();
    std::uint32_t inputs = 0;
    const auto play = [&](const journal::Entry& entry) {
      loaded.add(std::get<journal::Arrival>(entry).sample);
      ++inputs;
    };
    const auto load = [&](std::string_view id, std::string_view state) {
      const std::vector<SiteOptions>& sites = loaded.options().sites;
      loaded.load(std::ranges::find(sites, id, &SiteOptions::id) - sites.begin(), state);
    };
    CHECK(reader.read(load, play).journal == 7);
    CHECK(inputs >= kSites * (kSites - 1));
    for (std::size_t site = 0; site < kSites; ++site) CHECK((loaded.save(site) == at_end.at(site)));
  }

  TempDir dir;
  StateFolder folder{dir.path("")};
  Engine engine = three_sites();
  SimulatedSite sky{engine.options().sites[0], {}};
  GradualSave save{folder.snapshots(), "first", 1};
  Time now = morning();
  std::vector<std::string> at_end;
};

}  // namespace

TEST_CASE_FIXTURE(Running, "sites that are copied one by one load as they all stood at the last") {
  finish();
  check_snapshot("first");
}

TEST_CASE_FIXTURE(Running, "a save may start over, part of the way or with all its sites copied") {
  step();
  save.start_over("second");
  while (at_end.empty()) step();
  save.start_over("third");
  finish();
  check_snapshot("third");
}

TEST_CASE_FIXTURE(Running, "a save that cannot be put in place says so, and leaves only the old snapshot") {
  dir.write("snapshot", "old");
  std::filesystem::create_directory(folder.snapshots()[1]);
  CHECK_THROWS_AS(finish(), std::system_error);
  CHECK(read_file(folder.snapshots()[0]) == "old");
  CHECK_FALSE(std::filesystem::exists(dir.path("snapshot.new")));
}

}  // namespace nowcastd
