// Seeded property tests, in one file because RapidCheck is slow to compile.

#include <rapidcheck.h>

#include <utility>

#include "adapters/decoders/influx.hpp"
#include "adapters/decoders/json_payload.hpp"
#include "adapters/decoders/plain_payload.hpp"
#include "adapters/decoders/sparkplug.hpp"
#include "adapters/text/times.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

Time any_time() {
  return Time{Duration{*rc::gen::resize(100, rc::gen::inRange<std::int64_t>(0, 7'000'000'000'000))}};
}

Time time_of(const Decoded& decoded) { return StampReader().read(decoded.stamp.value(), {}).time; }

}  // namespace

TEST_CASE("any time survives being written and read") {
  CHECK(rc::check([] {
    const Time time = any_time();
    RC_ASSERT(parse_time(format_time(time)) == time);
  }));
}

TEST_CASE("any instant is the same in every epoch unit") {
  CHECK(rc::check([] {
    const std::int64_t seconds = *rc::gen::resize(100, rc::gen::inRange(1'000'000'000L, 4'000'000'000L));
    for (const char* zeros : {"", ".0", "000", "000000", "000000000"})
      RC_ASSERT(parse_stamp(std::to_string(seconds) + zeros).day_first == Time{seconds * 1s});
  }));
}

TEST_CASE("any sample survives being encoded and decoded") {
  CHECK(rc::check([](double value) {
    const Time time = any_time();
    std::vector<Decoded> found;
    JsonPayload(encode_payload(time, value)).extract({}, found);
    RC_ASSERT(found.size() == 1U && time_of(found[0]) == time && found[0].value == value);
  }));
}

TEST_CASE("whatever the shortcut for plain payloads takes, it reads as the JSON parser does") {
  REQUIRE(decode_plain_payload(R"({"time": "2026-06-15T18:00:00+02:00", "value": -0.5})"));
  CHECK(rc::check([](std::int32_t tenths, char noise) {
    const std::string sound = encode_payload(any_time(), tenths / 10.0);
    RC_ASSERT(decode_plain_payload(sound).has_value());
    for (std::size_t at = 0; at < sound.size(); ++at) {
      for (const char c : {noise, '0', '.', '-', ' ', '"'}) {
        const std::string text = std::string(sound).replace(at, tenths % 2 == 0 ? 0 : 1, 1, c);
        const std::optional<Decoded> quick = decode_plain_payload(text);
        if (!quick) continue;
        std::vector<Decoded> found;
        JsonPayload(text).extract({}, found);
        RC_ASSERT(found.at(0).fault.empty() && found[0].value == quick->value &&
                  time_of(found[0]) == time_of(*quick));
      }
    }
  }));
}

TEST_CASE("an Influx line keeps its nanoseconds apart from its value") {
  CHECK(rc::check([](std::int32_t value, std::uint16_t offset) {
    const Time time = morning() + Duration{offset};
    std::vector<Decoded> found;
    extract_influx("m,a=b\\ c ghi=" + std::to_string(value) + "i " +
                       std::to_string(time.time_since_epoch().count()) + "000000",
                   {.name = "ghi"}, found);
    RC_ASSERT(found.size() == 1U && time_of(found[0]) == time && found[0].value == value);
  }));
}

TEST_CASE("a damaged payload gives a fault, a missing value or a finite one") {
  CHECK(rc::check([](const std::string& noise, std::uint8_t position) {
    const auto damaged = [&](std::string payload) {
      return payload.replace(position % payload.size(), 2, noise);
    };
    std::vector<Decoded> found;
    JsonPayload(damaged(encode_payload(morning(), 812.5))).extract({}, found);
    extract_influx(damaged("m,a=b ghi=812.5,s=\"x y\" 1781517600000000000"), {.name = "ghi"}, found);
    for (const Decoded& decoded : found) RC_ASSERT(!std::isinf(decoded.value));
    const std::optional<SparkplugPayload> payload =
        decode_sparkplug(damaged(encode_rebirth_request(morning())));
    for (const SparkplugMetric& metric : payload.value_or(SparkplugPayload{}).metrics)
      RC_ASSERT(!std::isinf(metric.value(metric.datatype)));
  }));
}

TEST_CASE("whatever samples arrive, issue times rise and forecasts are sane") {
  CHECK(rc::check([](const std::vector<std::tuple<bool, std::int8_t, std::int16_t>>& inputs, bool wall) {
    Scenario scenario(row_of_sensors(2, 1s, {1s, 3s}), wall ? Clock::kWall : Clock::kData);
    Time now = morning();
    for (const auto& [second, skew, value] : inputs) {
      now += 700ms;
      if (wall) scenario.engine.advance(now);
      scenario.add(second ? 1 : 0, now + skew * std::abs(skew) * 20ms, value / 20.0);
    }
    Time last = kNever;
    for (const Issued& forecast : scenario.of("s0")) {
      RC_ASSERT(std::exchange(last, forecast.time) < forecast.time);
      RC_ASSERT(forecast.ahead[1].finite() && std::ranges::is_sorted(forecast.ahead[1].knots));
    }
  }));
}

}  // namespace nowcastd
