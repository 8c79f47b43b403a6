#include <mutex>

#include "tests/integration/harness.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

/// The newest message on each topic of a broker.
class Listener {
 public:
  explicit Listener(const Broker& broker)
      : client_({broker.url()}, {"#"}, [this](Message message) {
          const std::lock_guard lock(mutex_);
          newest_[message.topic] = std::move(message);
        }) {}

  Message await(const std::string& topic, const std::string& part = "") {
    Message found;
    REQUIRE_MESSAGE(eventually([&] {
                      const std::lock_guard lock(mutex_);
                      found = newest_[topic];
                      return !found.topic.empty() && found.payload.find(part) != std::string::npos;
                    }),
                    topic);
    return found;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, Message> newest_;
  MqttClient client_;
};

}  // namespace

TEST_CASE("watch starts from the snapshot, a forecast keeps to its limit, and scores are published") {
  Broker broker;
  broker.start();
  Json config = mesa("data", 2);
  config["sites"][0]["forecasts"][0]["publish_every"] = "10s";
  Daemon daemon(config, broker);
  daemon.await_broker();
  Sensors(config, {broker.url()}).send(morning(), 5min);
  const Json last = daemon.await_forecast("mesa/fast/s1/", morning() + 5min);
  CHECK(last["seq"] == 30);

  // Time stands still, so only the snapshot has anything to say.
  Process watch(nowcastd({"watch", daemon.endpoint, "--snapshot", daemon.config["zeromq"]["snapshot"],
                          "--topic", "forecast/mesa/fast/s1/", "-n", "1"}));
  CHECK(watch.wait() == 0);
  CHECK(Json::parse(watch.out()) == last);

  const Json scores = daemon.await("scores/mesa/fast/", [](const Json& s) {
    return s["targets"][0]["n"] == Json{295, 270};
  });
  double sum = 0;
  for (const Json& weights : scores["targets"][0]["weights"]) sum += weights[1].get<double>();
  CHECK_NEAR(sum, 1, 0.005);
}

TEST_CASE("MQTT carries the same messages, retained, with flat topics, discovery and a last will") {
  Broker broker;
  broker.start();
  Json config = mesa("data");
  config["mqtt_out"] = {{"home_assistant", true}};
  Daemon daemon(config, broker);
  daemon.await_broker();
  Sensors(config, {broker.url()}).send(morning(), 2s);
  const Json forecast = daemon.await_forecast("mesa/fast/s0/", morning() + 2s);
  Listener(broker).await("forecast/mesa/fast/s0/", R"("seq":2)");

  const Message retained = Listener(broker).await("forecast/mesa/fast/s0/");
  CHECK(retained.retained);
  CHECK(Json::parse(retained.payload) == forecast);

  broker.stop();  // It keeps nothing, so all has to be sent again.
  broker.start();
  Listener listener(broker);
  listener.await("status/mesa/");
  const Json entity =
      Json::parse(listener.await("homeassistant/sensor/nowcastd/value-mesa-fast-s0-30s-p10/config").payload);
  CHECK(entity["device_class"] == "irradiance");
  CHECK(std::stod(listener.await(entity["state_topic"]).payload) == forecast["quantiles"]["p10"][1]);
  listener.await(entity["availability_topic"], "online");

  for (const int signal : {SIGKILL, SIGTERM}) {
    listener.await("availability/mesa", "online");
    daemon.process.stop(signal);
    listener.await("availability/mesa", "offline");
    daemon.process.start_again();
  }
}

}  // namespace nowcastd
