
#include "tests/integration/harness.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

struct Files {
  TempDir dir;
  Json json = R"({"sites": [{"id": "a", "latitude": 35, "longitude": -106,
      "sensors": [{"id": "ghi", "quantity": "ghi", "interval": "1min"}],
      "forecasts": [{"id": "f", "step": "1min", "horizons": ["1min", "5min"], "quantiles": [2.5, 50]}]}]})"_json;
  std::string config = dir.write("config.json", json.dump());
  std::string data = dir.write("data.csv", simulated_csv(json, morning(), 2h));
  std::string out = dir.path("out.csv");
};

}  // namespace

TEST_CASE_FIXTURE(Files, "replay writes the chosen models and issue times, and prints their scores") {
  Process replay(nowcastd({"replay", "--config", config, "--models", "setar,ensemble", data, "--out", out,
                           "--from", "2026-06-15T17:00:00Z", "--every", "30min"}));
  REQUIRE(replay.wait() == 0);
  CHECK(
      read_file(out).starts_with("site,forecast,target,model,issue_time,horizon_s,mean,p2.5,p50\n"
                                 "a,f,ghi,setar,2026-06-15T17:00:00Z,60,"));
  CHECK(read_csv(out).size() == 2 * 3 * 2);
  CHECK_CONTAINS(replay.out(), "a/f: ghi in W/m2, setar");
  CHECK(replay.err().empty());
}

TEST_CASE_FIXTURE(Files, "bad usage and bad input exit with 2 and say what to do") {
  const auto refusal = [](std::vector<std::string> arguments) {
    Process process(nowcastd(std::move(arguments)));
    CHECK(process.wait() == 2);
    CHECK(process.out().empty());
    return process.err();
  };
  CHECK_CONTAINS(refusal({}), "nowcastd demo");
  CHECK_CONTAINS(refusal({"run"}), "--config is required");
  CHECK_CONTAINS(refusal({"check", "--config", dir.path("absent.json")}), "absent.json: No such file");
  CHECK_CONTAINS(refusal({"run", "--config", dir.write("typo.json", R"({"site": []})")}),
                 "did you mean \"sites\"?");
  CHECK_CONTAINS(refusal({"replay", "-c", config, data, "--models", "arima"}),
                 "use ensemble, soft_threshold");
  CHECK_CONTAINS(refusal({"replay", "-c", config, data, "--from", "June"}), "--from: \"June\" is not a time");
  CHECK_CONTAINS(refusal({"replay", "-c", config, data, "--out", data}), "is also an input");
  CHECK_CONTAINS(refusal({"watch", "nowhere"}), "write it like tcp://");
}

TEST_CASE_FIXTURE(Files, "a full disk and an absent broker exit with 1") {
  Process replay(nowcastd({"replay", "-c", config, data, "--out", "/dev/full"}));
  CHECK(replay.wait() == 1);
  CHECK_CONTAINS(replay.err(), "No space left");

  json["mqtt"]["url"] = Broker().url();
  Process feed(nowcastd({"feed", "-c", dir.write("feed.json", json.dump()), data}));
  CHECK(feed.wait() == 1);
  CHECK_CONTAINS(feed.err(), "no broker answers");
}

TEST_CASE_FIXTURE(Files, "check explains a configuration, and names the keys with no effect") {
  json["http"]["listen"] = "127.0.0.1:8556";
  Process check(nowcastd({"check", "-c", dir.write("http.json", json.dump())}));
  CHECK(check.wait() == 0);
  CHECK_CONTAINS(check.out(), "sensors/a/ghi");
  CHECK_CONTAINS(check.out(), "no effect yet: http.listen");
}

}  // namespace nowcastd
