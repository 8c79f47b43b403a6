#include "adapters/recordings/recording.hpp"

#include "adapters/input_error.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

std::vector<double> values_of(const std::vector<std::string>& contents,
                              const std::vector<SiteOptions>& sites) {
  const TempDir dir;
  std::vector<std::string> paths(contents.size());
  for (std::size_t i = 0; i < paths.size(); ++i)
    paths[i] = dir.write(std::to_string(i) + ".csv", contents[i]);
  std::vector<Route> routes;
  for (std::uint32_t site = 0; site < sites.size(); ++site) {
    for (std::uint32_t sensor = 0; sensor < sites[site].sensors.size(); ++sensor)
      routes.push_back({{site, sensor}});
  }
  const FileOptions options;
  Recording recording(paths, options, sites, routes);
  std::vector<double> values;
  while (const std::optional<Sample> sample = recording.next()) {
    if (known(sample->value)) values.push_back(sample->value);
  }
  return values;
}

}  // namespace

TEST_CASE("files are merged in the order in which their intervals end") {
  SiteOptions site = row_of_sensors(2, 1min, {1min});
  site.sensors[1].interval = 2min;
  site.sensors[1].label = Label::kStart;
  CHECK(values_of({"time,mesa/s1\n2026-06-15T16:00:00Z,2\n",
                   "s0,time,other\r\n1,2026-06-15T16:01:00Z,x\r\n\r\n3,2026-06-15T16:02:00Z,\n,2026-06-15T16:"
                   "03:00Z,"},
                  {site}) == std::vector{1.0, 2.0, 3.0});
}

TEST_CASE("one table reads the same however it was saved") {
  const std::string plain = "time,s0\n2026-06-15T16:00:00Z,812.5\n2026-06-15T16:01:00Z,1003\n";
  std::string utf16 = "\xff\xfe";
  for (const char c : plain) utf16 += {c, '\0'};
  const std::vector<std::vector<std::string>> variants{
      {utf16},
      {"Details,Values\n" + plain},
      {"\xef\xbb\xbf" + plain},
      {"sep=,\n" + plain + "2026-06-15T16:02:00Z,#DIV/0!\n"},
      {"Mast 1\n\n\"Zeitstempel\";\"S0\"\r\n15.06.2026 18:00+02:00;812,5\r\n;\r\n15.06.2026 "
       "18:01+02:00;1003\r\n"},
      {"s0\ttimestamp\n1003\t1781539260000\n812.5\t1781539200000\n"},
      {"time,sensor,value\n2026-06-15T16:00:00Z,s0,812.5\n2026-06-15T16:00:00Z,x,1\n2026-06-15T16:01:00Z,s0,"
       "1003\n"},
      {"time,s0\n2026-06-15T16:01:00Z,1003\n", plain, plain},
      {plain + plain}};
  for (const std::vector<std::string>& files : variants) {
    CAPTURE(files[0]);
    CHECK(values_of(files, {row_of_sensors(1, 1min, {1min})}) == std::vector{812.5, 1003.0});
  }
}

TEST_CASE("a bad file is refused with its line, its column and the fix") {
  const SiteOptions site = row_of_sensors(1, 1min, {1min});
  const auto refusal = [&](const std::string& content, std::size_t sites = 1) {
    return message_of<InputError>([&] { values_of({content}, std::vector(sites, site)); });
  };
  CHECK_CONTAINS(refusal(""), "is empty");
  CHECK_CONTAINS(refusal("time,s0\n"), "no rows of data");
  CHECK_CONTAINS(refusal("time,s0\n2026-06-15 16:00,1\n"), "--timezone");
  CHECK_CONTAINS(refusal("time,s0\n05/06/2026 16:00Z,1\n"), "--date-order");
  CHECK_CONTAINS(refusal("time,s0\n2026-06-15T16:00:00Z,1\n2026-06-15T16:01:00Z,high\n"),
                 "line 3, column 2: \"high\" is not a number");
  CHECK_CONTAINS(refusal("time,s0\nnoon,1\n"), "line 2, column 1: \"noon\" is not a time");
  CHECK_CONTAINS(refusal("time,s0\n2026-06-15T16:00:00Z,1,5\n"), "line 2, column 3: the row has 3 cells");
  CHECK_CONTAINS(refusal("time,s0,s0\n2026-06-15T16:00:00Z,1,2\n"), "line 1, column 3: a second column");
  CHECK_CONTAINS(refusal("time,s0\n2026-06-15T16:00:00Z,1\n", 2), "name it like mesa/s0");
}

}  // namespace nowcastd
