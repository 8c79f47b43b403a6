#include "tests/integration/harness.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {

TEST_CASE("sites split among daemons meet at a proxy, and a standby gives the same forecasts") {
  Broker broker;
  broker.start();
  const Json first = mesa("data", 2);
  Json second = first;
  second["sites"][0]["id"] = "valley";
  Json both = first;
  both["sites"].push_back(second["sites"][0]);

  Daemon main(first, broker);
  Daemon standby(first, broker);
  Daemon other(second, broker);
  const std::string endpoint = loopback(free_port());
  Process proxy(nowcastd({"proxy", "--publish", endpoint, main.endpoint, standby.endpoint, other.endpoint}));
  ZeroMqSubscriber merged(endpoint, "forecast/");
  for (Daemon* daemon : {&main, &standby, &other}) daemon->await_broker();

  // Sends a second of samples, and says how often each distinct message came.
  Sensors sensors(both, {broker.url()});
  Time now = morning();
  const auto next_second = [&] {
    sensors.send(std::exchange(now, now + 1s), 1s);
    std::map<std::string, int> copies;
    while (const auto message = merged.receive(200ms)) ++copies[message->json];
    std::string summary;
    for (const auto& [json, count] : copies)
      summary += Json::parse(json)["site"].get<std::string>() + std::to_string(count) + ' ';
    return summary;
  };
  sensors.send(std::exchange(now, now + 5min), 5min);
  CHECK(eventually([&] { return next_second() == "mesa2 mesa2 valley1 valley1 "; }));
  proxy.await_log("connected to " + main.endpoint);
  main.process.stop(SIGKILL);
  proxy.await_log("no connection to " + main.endpoint);
  CHECK(eventually([&] { return next_second() == "mesa1 mesa1 valley1 valley1 "; }));
  CHECK(proxy.stop(SIGTERM) == 0);
}

TEST_CASE("a daemon that shares out its sites among threads forecasts as a replay on one does") {
  Json config = mesa("data", 3);
  for (const char* id : {"valley", "ridge"}) {
    config["sites"].push_back(config["sites"][0]);
    config["sites"].back()["id"] = id;
  }
  config["state_dir"] = "state";
  Broker broker;
  broker.start();
  Daemon daemon(config, broker);
  daemon.await_broker();
  Sensors sensors(config, {broker.url()});
  daemon.process.send(SIGSTOP);  // So that it finds many messages at once.
  sensors.send(morning(), 1min);
  daemon.process.send(SIGCONT);
  daemon.await_forecast("ridge/fast/s2/", morning() + 1min);
  REQUIRE(daemon.process.stop(SIGTERM) == 0);

  const std::string out = daemon.dir.path("out.csv");
  REQUIRE(Process(nowcastd({"replay", daemon.dir.path("state"), "--threads", "1", "--out", out})).wait() ==
          0);
  CHECK(compare_with_replay(daemon.received, out) == 3 * 3 * 60);
}

}  // namespace nowcastd
