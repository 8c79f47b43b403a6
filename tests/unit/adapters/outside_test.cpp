#include <fmt/core.h>

#include "adapters/input_error.hpp"
#include "adapters/outside/answer.hpp"
#include "adapters/outside/outside_file.hpp"
#include "adapters/outside/poll_schedule.hpp"
#include "adapters/storage/journal_entry.hpp"
#include "config/config.hpp"
#include "engine/validation.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

Config with_source(std::string_view keys) {
  return parse_config(fmt::format(R"({{"sites": [{{"id": "roof", "latitude": 48.1, "longitude": 11.6,
    "sensors": [{{"id": "ac", "quantity": "pac", "interval": "1min"}}],
    "inverters": [{{"id": "inv", "pac0": 5000, "meter": "ac",
                   "arrays": [{{"pdc0": 6000, "surface_tilt": 30, "surface_azimuth": 110}}]}}],
    "outside_forecasts": [{{"id": "model", {}}}]}}]}})",
                                  keys));
}

Answer answer_to(std::string_view keys, std::string_view text) {
  const Config config = with_source(keys);
  return decode_answer(text, config.outside_feeds.at(0), config.engine.sites[0].outside_forecasts[0]);
}

constexpr std::string_view kHourlyGhi = R"("quantity": "ghi", "interval": "1h")";

}  // namespace

TEST_CASE("each service's answer is read in its own unit, with its own labels") {
  const auto check = [](std::string_view keys, std::string_view text, double value) {
    const Answer answer = answer_to(keys, text);
    REQUIRE_MESSAGE(answer.verdict == OutsideVerdict::kAccepted, answer.detail);
    CHECK(answer.run.values.at(0).time == at("2026-06-15T12:00:00Z"));
    CHECK_NEAR(answer.run.values[0].value, value, 1e-9);
    return answer.run.values;
  };
  const auto meteo = check(
      R"("quantity": "ghi", "service": "open_meteo")",
      R"({"minutely_15": {"time": [1781524800, 1781525700], "shortwave_radiation": [612.0, null]}})", 612);
  CHECK(!known(meteo.at(1).value));
  const auto solcast =
      check(R"("quantity": "pac", "service": "solcast", "resource_id": "a-b", "key_file": "k")",
            R"({"forecasts": [{"pv_estimate": 2.5, "pv_estimate10": 1.25, "pv_estimate90": 4,
                           "period_end": "2026-06-15T12:00:00.0000000Z", "period": "PT30M"}]})",
            2500);
  CHECK(solcast[0].p10 == 1250);
  CHECK(solcast[0].p90 == 4000);
  CHECK(check(R"("quantity": "pac", "service": "forecast_solar")",
              R"({"result": {"watts": {"2026-06-15T03:14:07+00:00": 0, "2026-06-15T12:00:00+00:00": 3100}}})",
              3100)
            .size() == 1);
  check(R"("quantity": "ghi", "service": "bright_sky")",
        R"({"weather": [{"timestamp": "2026-06-15T14:00:00+02:00", "solar": 0.734}]})", 734);
  check(
      R"("quantity": "ghi", "interval": "1h", "label": "start", "unit": "kW/m2", "payload": {"time_zone": "Europe/Berlin"})",
      "time,value\r\n2026-06-15 13:00,0.5\r\n", 500);
}

TEST_CASE("Forecast.Solar is told the plane with south at 0 and east below") {
  CHECK_CONTAINS(
      with_source(R"("quantity": "pac", "service": "forecast_solar")").outside_feeds.at(0).poll.url,
      "/estimate/48.1000/11.6000/30/-70/6?");
}

TEST_CASE("an answer that is no forecast says what it is") {
  for (const auto& [text, cause] :
       {std::pair("<html><h1>502 Bad Gateway</h1>", "502 Bad Gateway"),
        {R"([{"time": "2026-06-15T12:00:00Z", "val)", "cut off"},
        {"time,value\n2026-06-15T12:00:00Z,61", "cut off"},
        {R"([{"time": "2026-06-15T12:00", "value": 5}])", "time_zone"},
        {R"([{"time": "2026-06-15T12:00:00Z", "value": "sunny"}])", "row 1"},
        {R"({"time": [1781524800, 1781528400], "value": [1]})", "as long as the times"}}) {
    const Answer answer = answer_to(kHourlyGhi, text);
    CHECK(answer.verdict == OutsideVerdict::kMalformed);
    CHECK_CONTAINS(answer.detail, cause);
  }
  CHECK(answer_to(kHourlyGhi, std::string(OutsideFeed::kMaxAnswer + 1, ' ')).verdict ==
        OutsideVerdict::kTooLarge);
  CHECK(answer_to(kHourlyGhi, std::string(100'000, '[')).verdict == OutsideVerdict::kMalformed);
}

TEST_CASE("a source that cannot work is refused with the fix") {
  for (const auto& [keys, fix] :
       {std::pair(R"("quantity": "ghi")", "interval"),
        {R"("quantity": "pac", "service": "open_meteo")", "this service gives ghi"},
        {R"("quantity": "ghi", "service": "solcast")", "key_file"},
        {R"("quantity": "ghi", "interval": "1h", "url": "ftp://a")", "https://"},
        {R"("quantity": "ghi", "interval": "1h", "file": "a", "topic": "b")", "one way"}})
    CHECK_CONTAINS(message_of<OptionError>([keys = keys] { with_source(keys); }), fix);
}

TEST_CASE("calls back off after failures, and a quota lasts over restarts") {
  const TempDir dir;
  const OutsideFeed feed{.name = "roof/a model",
                         .poll = {.url = "https://a", .every = 1h, .calls_per_day = 4}};
  const Time start = at("2026-06-15T00:05:00Z");
  std::vector<Duration> calls;
  for (Time now = start; now < start + 25h; now += 5min) {
    PollSchedule restarted(dir.path("polls"));
    if (!restarted.is_due(feed, now)) continue;
    restarted.begin(feed, now);
    if (calls.size() >= 2) restarted.succeed(feed, now);
    calls.push_back(now - start);
  }
  CHECK(calls == std::vector<Duration>{0min, 5min, 15min, 75min, 24h - 5min});
}

TEST_CASE("recorded outside forecasts come in the order in which they became known") {
  const TempDir dir;
  const Config config = with_source(kHourlyGhi);
  const std::string heading = "site,source,received,time,value\n";
  OutsideFile file(dir.write("a.csv", heading + "roof,model,2026-06-15T06:00:00Z,2026-06-15T12:00:00Z,2\n"
                                                "roof,model,2026-06-15T00:00:00Z,2026-06-15T12:00:00Z,1\n"),
                   config.engine.sites);
  CHECK(file.next_by(at("2026-06-15T05:00:00Z")).value().values.at(0).value == 1);
  CHECK(!file.next_by(at("2026-06-15T05:00:00Z")));
  CHECK(file.next_by(at("2026-06-15T06:00:00Z")).value().values.at(0).value == 2);
  const std::string bad = dir.write("b.csv", heading + "roof,model,noon,2026-06-15T12:00:00Z,2\n");
  CHECK_CONTAINS(message_of<InputError>([&] { return OutsideFile(bad, config.engine.sites); }), "line 2");
}

TEST_CASE("the journal keeps an outside run exactly") {
  const OutsideRun run{{1, 2}, morning() + 7ms, {{morning() - 1h, 0.1}, {morning() + 40h, 612.3, 1e-3, 900}}};
  journal::Encoder encoder;
  encoder.add(run);
  OutsideRun read;
  CHECK(journal::decode(encoder.take(),
                        [&](const journal::Entry& entry) { read = std::get<OutsideRun>(entry); }));
  CHECK(read.source == run.source);
  CHECK(read.received == run.received);
  REQUIRE(read.values.size() == 2);
  CHECK(!known(read.values[0].p10));
  CHECK(read.values[1].time == run.values[1].time);
  CHECK(read.values[1].value == 612.3);
  CHECK(read.values[1].p10 == 1e-3);
}

}  // namespace nowcastd
