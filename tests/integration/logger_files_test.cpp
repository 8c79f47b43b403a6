#include <filesystem>

#include "adapters/recordings/recording.hpp"
#include "config/config.hpp"
#include "engine/numeric.hpp"
#include "tests/integration/harness.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

std::string logger_file(const std::string& name) { return source_path("../shared/samples/" + name); }

bool have_logger_files() {
  const bool have = std::filesystem::exists(logger_file(""));
  if (!have) MESSAGE("skipped: the real logger files are not in ../shared/samples");
  return have;
}

struct Expected {
  std::string file;
  std::vector<std::string> flags;
  int values;
  double peak;
  std::string peak_time;
};

}  // namespace

TEST_CASE("real logger files replay with no configuration, and the one written for them reads their peaks") {
  if (!have_logger_files()) return;
  const std::vector<Expected> cases{
      {"toa5-geus.dat",
       {"--latitude=55.6885", "--longitude=12.582", "--timezone=UTC", "--column=SWUpper", "--gain=0.75"},
       1495,
       1443 * 0.75,
       "2022-05-22T12:20:00Z"},
      {"midc-date-and-time.csv",
       {"--latitude=39.9", "--longitude=-105.2", "--timezone=UTC-7"},
       1440,
       885.436,
       "2018-10-14T20:27:00Z"},
      {"midc-year-doy-hhmm.csv",
       {"--latitude=32.2", "--longitude=-111", "--timezone=UTC-7",
        "--column=Global Horiz (platform) [W/m^2]"},
       1440,
       811.855,
       "2018-10-18T19:04:00Z"},
      {"inmet-latin1.csv",
       {"--latitude=-15.7894", "--longitude=-47.9258"},
       541,
       1153.5,
       "2021-01-24T16:00:00Z"},
      {"enerpos-day-first.csv",
       {"--latitude=-21.333", "--longitude=55.483", "--timezone=UTC+4", "--column=POA_NE", "--surface-tilt=9",
        "--surface-azimuth=14"},
       2160,
       1076.6,
       "2022-10-05T07:40:00Z"}};
  for (const Expected& expected : cases) {
    CAPTURE(expected.file);
    const TempDir dir;
    const std::array paths{logger_file(expected.file)};
    std::vector<std::string> arguments{"replay", paths[0], "--write-config", dir.path("site.json")};
    arguments.insert(arguments.end(), expected.flags.begin(), expected.flags.end());
    Process replay(nowcastd(arguments));
    REQUIRE_MESSAGE(replay.wait() == 0, replay.err());
    CHECK_CONTAINS(replay.err(), "assuming");
    CHECK_CONTAINS(replay.out(), "RMSE");

    const Config config = load_config(dir.path("site.json"));
    Recording recording(paths, config.files, config.engine.sites, config.routes);
    Sample peak;
    int values = 0;
    while (const std::optional<Sample> sample = recording.next()) {
      if (sample->source.sensor != 0 || !known(sample->value)) continue;
      ++values;
      if (sample->value > peak.value) peak = *sample;
    }
    CHECK(values == expected.values);
    CHECK(peak.value == doctest::Approx(expected.peak).epsilon(1e-4));
    CHECK(peak.time == at(expected.peak_time));
  }
}

TEST_CASE("a real broken sensor is called implausible") {
  if (!have_logger_files()) return;
  Process replay(nowcastd({"replay", logger_file("toa5-broken-sensor.dat"), "--latitude=46.7",
                           "--longitude=10.6", "--timezone=UTC+1"}));
  replay.wait();
  CHECK_CONTAINS(replay.err(), "sr_sw_avg: readings are implausible");
}

}  // namespace nowcastd
