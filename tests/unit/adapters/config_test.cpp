#include "config/config.hpp"

#include <nlohmann/json.hpp>

#include "engine/validation.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/files.hpp"

namespace nowcastd {
namespace {

/// The refusal of the example configuration after one replacement.
std::string refusal(const std::string& good, const std::string& bad) {
  std::string text = read_file(source_path("config/example.jsonc"));
  REQUIRE_MESSAGE(text.find(good) != std::string::npos, good);
  text.replace(text.find(good), good.size(), bad);
  return message_of<OptionError>([&] { parse_config(text); });
}

using Json = nlohmann::json;

using KeyPlaces = std::vector<std::pair<Json::json_pointer, Json>>;

/// Every key of the schema with its own part of it, taking the first item of each list.
void collect_keys(const Json& part, const Json::json_pointer& at, KeyPlaces& keys) {
  if (part.contains("oneOf")) return collect_keys(part["oneOf"][0], at, keys);
  if (part.contains("items")) return collect_keys(part["items"], at / 0, keys);
  if (!part.contains("properties")) return;
  for (const auto& [key, child] : part["properties"].items()) {
    if (key != "$schema") keys.emplace_back(at / key, child);
    collect_keys(child, at / key, keys);
  }
}

KeyPlaces schema_keys() {
  KeyPlaces keys;
  collect_keys(Json::parse(config_schema()), Json::json_pointer(), keys);
  return keys;
}

/// Valid, and with every object that has a number in it. The first sensor and array are fixed or tracking.
Json plant_with_every_object(bool tracking) {
  Json config = Json::parse(R"({"modbus": [{"id": "m", "url": "rtu:///dev/ttyS0"}],
      "modbus_out": {"blocks": [{"address": 0, "site": "a", "energy": true}]},
      "sites": [{"id": "a", "latitude": 1, "longitude": 2,
      "sensors": [{"id": "p", "modbus": {"bus": "m", "register": 0, "type": "int16"}, "quantity": "poa_global", "interval": "1s", "latitude": 1, "longitude": 2},
                  {"id": "g", "quantity": "ghi", "interval": "1s"}],
      "points": [{"id": "x", "latitude": 1, "longitude": 2}],
      "outside_forecasts": [{"id": "o", "quantity": "ghi", "interval": "1h"}],
      "inverters": [{"id": "i", "pac0": 1000, "latitude": 1, "longitude": 2, "arrays": [{"pdc0": 1200}],
                     "tascikaraoglu": {"no_load_loss": 0, "linear_loss": 0, "quadratic_loss": 0}}],
      "forecasts": [{"id": "f", "step": "1s", "horizons": ["1s"]}]}]})");
  const Json surface =
      Json::parse(tracking ? R"({"tracker": {}})" : R"({"surface_tilt": 9, "surface_azimuth": 9})");
  config["sites"][0]["sensors"][0].update(surface);
  config["sites"][0]["inverters"][0]["arrays"][0].update(surface);
  return config;
}

}  // namespace

TEST_CASE("the example configuration is read as it is written") {
  const Config config = load_config(source_path("config/example.jsonc"));
  const SiteOptions& site = config.engine.sites.at(0);
  CHECK(config.route_of({0, 0}).topic == "sensors/mesa/centre");
  CHECK(config.route_of({0, 1}).topic == "met/1/ghi");
  CHECK(site.sensors[0].location.latitude == 35.05);
  CHECK(site.sensors[1].location.altitude == 1660);
  CHECK(site.sensors[2].label == Label::kEnd);
  CHECK(site.forecasts[1].horizons.back() == 6h);
  CHECK(site.forecasts[1].quantiles == std::vector{10.0, 50.0, 90.0});
}

TEST_CASE("the least configuration binds to loopback, and gets forecasts that suit any interval") {
  for (const std::string interval : {"1s", "2.5s", "7s", "1min", "10min", "1h"}) {
    const Config config = parse_config(R"({"sites": [{"id": "a", "latitude": 1, "longitude": 2, "sensors": [
        {"id": "g", "quantity": "ghi", "interval": ")" +
                                       interval + R"("}]}]})");
    CHECK(config.engine.sites[0].forecasts.back().horizons.back() == 6h);
    CHECK_CONTAINS(config.zeromq.publish, "127.0.0.1");
    CHECK_CONTAINS(config.brokers[0].url, "127.0.0.1");
  }
}

TEST_CASE("a wrong configuration is refused with its path and the fix") {
  CHECK(refusal(R"("altitude")", R"("altitdue")") ==
        R"(sites[0].altitdue: unknown key; did you mean "altitude"?)");
  CHECK_CONTAINS(refusal("35.05,", R"("35.05",)"), "sites[0].latitude: expected a number without quotes");
  CHECK_CONTAINS(refusal("35.05,", "135.05,"), "sites[0].latitude: 135.05 is out of range; use -90 to 90");
  CHECK_CONTAINS(refusal(R"("latitude": 35.052, )", ""), "sites[0].sensors[1].latitude: is required");
  CHECK_CONTAINS(refusal(R"("interval": "1s")", R"("interval": 1)"),
                 "sites[0].sensors[0].interval: expected a duration");
  CHECK_CONTAINS(refusal(R"("temp_air")", R"("temp")"), R"(did you mean "temp_air"?)");
  CHECK_CONTAINS(refusal(R"("id": "north")", R"("id": "centre")"),
                 "sites[0].sensors[1].id: \"centre\" is used twice");
  CHECK_CONTAINS(refusal(R"("id": "north")", R"("id": "a/b")"), "sites[0].sensors[1].id: remove '/'");
  for (const char* control : {"\\u0001", "\\u0085", "\\ufdd0", "\\uffff"})
    CHECK_CONTAINS(refusal("north\"", "nör" + std::string(control) + '"'), "control characters");
  CHECK_CONTAINS(refusal(R"("id": "inv1")", R"("id": "plant")"), "is reserved");
  CHECK_CONTAINS(refusal(R"("surface_azimuth": 180)", R"("surface_azimuth": -20)"), "clockwise from north");
  CHECK_CONTAINS(refusal(R"("1h", "6h")", R"("20min")"),
                 "sites[0].forecasts[1].horizons[1]: use a multiple of the step");
  CHECK_CONTAINS(refusal("[10, 50, 90]", "[0.1, 0.5]"),
                 "quantiles[0]: 0.1 is out of range; use 1 to 99 percent");
  CHECK_CONTAINS(refusal("tcp://127.0.0.1:1883", "localhost"), "mqtt.url: ");
  CHECK_CONTAINS(refusal(R"("pac0": 500000,)", R"("pac0": 1, "pac0": 2,)"),
                 "sites[0].inverters[0].pac0: stands twice");
  CHECK_CONTAINS(refusal("[10, 50, 90]", "[10, 50, 90,]"), "remove the comma");
  CHECK_CONTAINS(message_of<OptionError>([] { parse_config("{\n \"a\" 1}"); }),
                 "line 2, column 6: not valid JSON");
  CHECK_CONTAINS(message_of<OptionError>([] { parse_config(std::string(100'000, '[')); }),
                 "nested too deeply");
}

TEST_CASE("the shipped schema is the one that the declarations give") {
  const bool same = read_file(source_path("config/schemas/config.schema.json")) == config_schema();
  CHECK_MESSAGE(same, "run: nowcastd check --schema > config/schemas/config.schema.json");
}

TEST_CASE("the limits in the schema are those that the program enforces") {
  int limited = 0;
  for (const auto& [key, part] : schema_keys()) {
    const Json limits = part.value("items", part);
    if (!limits.contains("minimum")) continue;
    ++limited;
    const std::string name = key.to_string();
    const Json::json_pointer at = part.contains("items") ? key / 0 : key;
    const auto out_of_range = [&](double value) {
      Json config = plant_with_every_object(name.find("/tracker/") != std::string::npos);
      config[at] = value;
      return message_of<OptionError>([&] { parse_config(config.dump()); }).find("is out of range") !=
             std::string::npos;
    };
    CAPTURE(name);
    const double low = limits["minimum"];
    const double high = limits["maximum"];
    CHECK_FALSE(out_of_range(low));
    CHECK_FALSE(out_of_range(high));
    const bool is_whole = limits["type"] == "integer";
    CHECK(out_of_range(is_whole ? low - 1 : std::nextafter(low, low - 1)));
    CHECK(out_of_range(is_whole ? high + 1 : std::nextafter(high, 2 * high + 1)));
  }
  CHECK(limited > 40);
}

TEST_CASE("nonsense under any key is refused, and crashes nothing") {
  const KeyPlaces keys = schema_keys();
  REQUIRE(keys.size() > 130);

  const Json example = Json::parse(read_file(source_path("config/example.jsonc")), nullptr, true, true);
  for (const auto& place : keys) {
    const Json::json_pointer& key = place.first;
    CAPTURE(key.to_string());
    for (const Json& nonsense : {Json::parse("[[]]"), Json::parse(R"({"?": []})")}) {
      Json config = example;
      config[key] = nonsense;
      CHECK_THROWS_AS(parse_config(config.dump()), OptionError);
    }
  }
}

}  // namespace nowcastd
