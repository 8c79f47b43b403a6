#include "adapters/text/numbers.hpp"
#include "adapters/text/stamps.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {

TEST_CASE("one instant can be spelled in many ways") {
  const Time expected{1'781'546'400s};
  for (const char* text : {"2026-06-15T18:00:00Z", "2026-06-15 18:00z", "2026-06-15T20:00:00+02:00",
                           "2026-06-15T12:30:00.0004-0530", " 2026-06-16T03:00:00+09 "}) {
    CHECK_MESSAGE(parse_time(text) == expected, text);
  }
  CHECK(format_time(expected + 50ms) == "2026-06-15T18:00:00.050Z");
}

TEST_CASE("times that are impossible or have no zone are refused") {
  for (const char* text : {"", "2026-06-15T18:00:00", "2026-02-30T18:00:00Z", "2026-06-15T25:00:00Z",
                           "2026-06-15T18:00:00Zx", "05/06/2026 18:00Z", "2026-13-01T00:00Z"}) {
    CHECK_MESSAGE(!parse_time(text), text);
  }
}

TEST_CASE("local times are read through both changes of summer time") {
  const StampFormat berlin{.zone = TimeZone::parse("Europe/Berlin")};
  StampReader reader;
  CHECK(reader.read(parse_stamp("2026-03-29 02:30"), berlin).fault == StampReader::Fault::kSkippedHour);
  Time expected = at("2026-10-24T23:30:00Z");
  for (const std::string clock : {"01:30", "02:00", "02:30", "02:00", "02:30", "03:00"}) {
    CHECK(reader.read(parse_stamp("25.10.2026 " + clock), berlin).time == expected);
    expected += 30min;
  }
  CHECK(reader.read(parse_stamp("2026-06-15 12:00"), {}).fault == StampReader::Fault::kNeedsZone);
  CHECK(reader.read(parse_stamp("05/06/2026 12:00"), berlin).fault == StampReader::Fault::kNeedsOrder);
}

TEST_CASE("durations") {
  CHECK(parse_duration("1.5h") == 90min);
  CHECK(parse_duration("15 min") == 15min);
  CHECK(format_duration(90min) == "90min");
  for (const char* text : {"15", "-1s", "1m", "nan s", "1e300h", "s"})
    CHECK_MESSAGE(!parse_duration(text), text);
}

TEST_CASE("values are written with two decimals") {
  std::string text;
  for (const double value : {0.0, -0.001, -3.456, 808.135001, 99.999, 2e7}) {
    append_value(text, value);
    text += ' ';
  }
  CHECK(text == "0.00 0.00 -3.46 808.14 100.00 20000000.00 ");
  CHECK(quantile_name(2.5) + quantile_name(10) == "p2.5p10");
}

TEST_CASE("foreign text cannot break a log line") {
  CHECK(excerpt("a\n\x1b[2J\xff") == "\"a\\n\\u001b[2J\xef\xbf\xbd\"");
}

}  // namespace nowcastd
