#include "adapters/modbus/register_map.hpp"
#include "adapters/modbus/registers.hpp"
#include "adapters/modbus/requests.hpp"
#include "adapters/publishers/latest_messages.hpp"
#include "config/config.hpp"
#include "tests/support/checks.hpp"

namespace nowcastd {

TEST_CASE("each type of register gives its number, and has a value for none") {
  const auto number = [](RegisterType type, std::vector<std::uint16_t> registers) {
    return decode_point({.type = type}, 0, registers).value;
  };
  using enum RegisterType;
  CHECK(number(kS16, {0xFFFF}) == -1);
  CHECK(number(kU16, {0x8000}) == 32'768);
  CHECK(number(kS32, {0xFFFF, 0xFFFE}) == -2);
  CHECK(number(kU32, {0x8000, 0}) == 2'147'483'648);
  CHECK(number(kU64, {0, 1, 0, 2}) == 4'294'967'298);
  CHECK(number(kF32, {0xC020, 0}) == -2.5);
  for (const double none :
       {number(kS16, {0x8000}), number(kU16, {0xFFFF}), number(kS32, {0x8000, 0}),
        number(kU32, {0xFFFF, 0xFFFF}), number(kF32, {0x7FC0, 0}), number(kF32, {0x7F80, 0})})
    CHECK_FALSE(known(none));
  CHECK(decode_point({.exponent = 1}, 0, std::vector<std::uint16_t>{7, 0x8000}).result ==
        PollResult::kNotImplemented);
}

TEST_CASE("the server answers a request wherever it was cut") {
  using namespace std::string_literals;
  const std::string request = "\x12\x34\0\0\0\x06\x11\x03\0\x6B\0\x02"s;
  const auto addresses = [](int address, int count) { return std::vector<std::uint16_t>(count, address); };
  for (std::size_t cut = 0; cut < request.size(); ++cut) {
    std::string received = request + request.substr(0, cut);
    const std::optional<std::string> first = answer_requests(received, addresses);
    CHECK(first == "\x12\x34\0\0\0\x07\x11\x03\x04\0\x6B\0\x6B"s);
    CHECK(answer_requests(received += request.substr(cut), addresses) == first);
    CHECK(received.empty());
  }
}

TEST_CASE("a forecast leaves its registers once its successor is overdue, also if the loop has stopped") {
  const Config config = parse_config(R"({"sites": [{"id": "a", "latitude": 1, "longitude": 2,
      "sensors": [{"id": "g", "quantity": "ghi", "interval": "1min"}],
      "forecasts": [{"id": "f", "step": "1min", "horizons": ["1min"]}]}],
      "modbus_out": {"blocks": [{"address": 0, "site": "a", "forecast": "f", "target": "g", "figures": ["mean"]}]}})");
  const RegisterBlock& block = config.modbus_out->blocks.at(0);
  LatestMessages latest;
  latest.slot(block.group.topic)
      ->post(
          R"({"issue_time": "1970-01-02T00:00:00Z", "status": "degraded", "observed": null, "mean": [-2.5]})");
  TagReader reader(block.group, latest);
  const auto registers = [&](Duration age, Duration stopped) {
    latest.post({.sites = {{.status = {.id = "a", .clock = Time(24h + age)},
                            .clock_moved = std::chrono::steady_clock::now() - stopped}}});
    return registers_of(block, reader.newest(), 9);
  };
  using Registers = std::vector<std::uint16_t>;
  CHECK(registers(30s, 0s) == Registers{9, 3, 0x0001, 0x5180, 0x7FC0, 0, 0xC020, 0});
  CHECK(registers(75s, 0s) == Registers{9, 0, 0, 0, 0x7FC0, 0, 0x7FC0, 0});
  CHECK(registers(30s, 45s) == registers(75s, 0s));
}

}  // namespace nowcastd
