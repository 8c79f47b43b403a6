// Seeded property tests, in one file because RapidCheck is slow to compile.

#include <rapidcheck.h>

#include <utility>

#include "adapters/feeds/payload.hpp"
#include "adapters/text/times.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

Time any_time() {
  return Time{Duration{*rc::gen::resize(100, rc::gen::inRange<std::int64_t>(0, 7'000'000'000'000))}};
}

}  // namespace

TEST_CASE("any time survives being written and read") {
  CHECK(rc::check([] {
    const Time time = any_time();
    RC_ASSERT(parse_time(format_time(time)) == time);
  }));
}

TEST_CASE("any sample survives being encoded and decoded") {
  CHECK(rc::check([](double value) {
    const Time time = any_time();
    const Decoded decoded = decode_payload(encode_payload(time, value));
    RC_ASSERT(decoded.stamp == time && decoded.value == value);
  }));
}

TEST_CASE("a damaged payload gives a fault, a missing value or a finite one") {
  CHECK(rc::check([](const std::string& noise, std::uint8_t position) {
    std::string payload = encode_payload(morning(), 812.5);
    const Decoded decoded = decode_payload(payload.replace(position % payload.size(), 2, noise));
    RC_ASSERT(!std::isinf(decoded.value));
    RC_ASSERT(decoded.fault.empty() || !known(decoded.value));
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
