#include <fmt/core.h>

#include <deque>
#include <filesystem>

#include "adapters/zeromq/keys.hpp"
#include "tests/integration/harness.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {
namespace {

/// Two authorities, and certificates from the first for `localhost` and for a client.
struct Certificates {
  Certificates() {
    for (const char* authority : {"ca", "stranger"}) make(authority, {});
    for (const std::string name : {"localhost", "client"})
      make(name, {"-CA", dir.path("ca.crt"), "-CAkey", dir.path("ca.key"), "-addext",
                  "subjectAltName=DNS:" + name});
  }

  void make(const std::string& name, std::vector<std::string> more) const {
    more.insert(more.begin(), {"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                               "ec_paramgen_curve:prime256v1", "-nodes", "-subj", "/CN=" + name, "-keyout",
                               dir.path(name + ".key"), "-out", dir.path(name + ".crt")});
    Process openssl(more);
    REQUIRE_MESSAGE(openssl.wait() == 0, openssl.err());
  }

  TempDir dir;
};

}  // namespace

TEST_CASE_FIXTURE(Certificates,
                  "MQTT over TLS needs the right host name, authority, certificate and password") {
  const std::string password = "correct horse";
  REQUIRE(Process({"mosquitto_passwd", "-c", "-b", dir.path("users"), "plant", password}).wait() == 0);
  Broker broker;
  broker.start(fmt::format("cafile {}\ncertfile {}\nkeyfile {}\nrequire_certificate true\npassword_file {}",
                           dir.path("ca.crt"), dir.path("localhost.crt"), dir.path("localhost.key"),
                           dir.path("users")));
  dir.write("password", password + '\n');
  dir.write("guess", "battery staple\n");
  Json config = mesa("data");
  config["mqtt"] = {
      {"url", fmt::format("mqtts://localhost:{}", broker.port())},
      {"username", "plant"},
      {"password_file", "password"},
      {"tls", {{"ca_file", "ca.crt"}, {"cert_file", "client.crt"}, {"key_file", "client.key"}}}};
  const std::vector<std::string> credentials{"CREDENTIALS_DIRECTORY=" + dir.path("")};

  std::deque<Daemon> refused;
  for (const Json& fault :
       {Json{{"url", fmt::format("mqtts://127.0.0.1:{}", broker.port())}},
        R"({"tls": {"ca_file": "stranger.crt"}})"_json, R"({"tls": {"ca_file": null}})"_json,
        R"({"tls": {"cert_file": "stranger.crt", "key_file": "stranger.key"}})"_json,
        R"({"password_file": "guess"})"_json}) {
    Json faulty = config;
    faulty["mqtt"].merge_patch(fault);
    refused.emplace_back(faulty, broker, credentials)
        .process.await_log(fault.contains("password_file") ? "refuses the login" : "cannot reach the broker");
  }
  for (const auto& [complaint, fault] :
       std::map<std::string, Json>{{"ca.key holds no certificate", {{"ca_file", "ca.key"}}},
                                   {"ca.crt holds no private key", {{"key_file", "ca.crt"}}},
                                   {"stranger.key is not the key of", {{"key_file", "stranger.key"}}}}) {
    Json faulty = config;
    faulty["mqtt"]["tls"].merge_patch(fault);
    Process check(nowcastd({"check", "-c", dir.write("faulty.json", faulty.dump())}));
    CHECK(check.wait() == 2);
    CHECK_CONTAINS(check.err(), complaint);
  }

  Daemon daemon(config, broker, credentials);
  daemon.await_broker();
  const std::string data = dir.write("data.csv", simulated_csv(config, morning(), 5s));
  Process feed(
      {"env", credentials[0], nowcastd({})[0], "feed", "-c", daemon.config_path, "--speed", "0", data});
  daemon.await_forecast("mesa/", morning() + 5s);
  CHECK(daemon.process.err().find(password) == std::string::npos);
  for (Daemon& one : refused) {
    CHECK(one.process.stop(SIGTERM) == 0);
    CHECK(one.process.err().find("connected to") == std::string::npos);
    CHECK(one.process.err().find("battery") == std::string::npos);
    while (const auto message = one.subscriber.receive(0ms))
      CHECK_FALSE(message->topic.starts_with("forecast/"));
  }
}

TEST_CASE("a secret that the unit cannot read is refused with the way to hand it over") {
  const TempDir dir;
  Json config = mesa("data");
  config["mqtt"] = {{"username", "plant"}, {"password_file", "absent"}};
  const std::string path = dir.write("config.json", config.dump());
  for (const std::string& state : {dir.path("state"), std::string()}) {
    Process check({"env", "STATE_DIRECTORY=" + state, nowcastd({})[0], "check", "-c", path});
    CHECK(check.wait() == 2);
    CHECK_CONTAINS(check.err(), "mqtt.password_file: cannot open " + dir.path("absent"));
    CHECK((check.err().find("LoadCredential=") == std::string::npos) == state.empty());
  }
}

TEST_CASE(
    "with CURVE, only a listed key gets forecasts or snapshots, and a reload can take it off the list") {
  const TempDir dir;
  std::map<std::string, std::string> keys;
  for (const std::string name : {"server", "friend", "stranger"}) {
    Process keygen(nowcastd({"keygen", dir.path(name)}));
    REQUIRE(keygen.wait() == 0);
    keys[name] = keygen.out().substr(0, 40);
    CHECK(keys[name] == public_key_of(read_key(dir.path(name))));
  }
  CHECK(std::filesystem::status(dir.path("server")).permissions() == std::filesystem::perms{0600});
  CHECK(Process(nowcastd({"keygen", dir.path("server")})).wait() == 2);

  Json config = mesa("wall");
  config["zeromq"]["curve"] = {{"secret_key_file", dir.path("server")}, {"clients", {keys["friend"]}}};
  Daemon daemon(config, Broker());
  const std::string snapshot = daemon.config["zeromq"]["snapshot"];
  const auto client = [&](const std::string& name) {
    return CurveOptions{.secret_key = read_key(dir.path(name)), .server = keys["server"]};
  };
  ZeroMqSubscriber plain(daemon.endpoint, "", {}, snapshot);
  ZeroMqSubscriber stranger(daemon.endpoint, "", client("stranger"), snapshot);
  ZeroMqSubscriber listed(daemon.endpoint, "", client("friend"), snapshot);
  const auto watch = [&](const std::string& name) {
    return Process(nowcastd({"watch", daemon.endpoint, "--snapshot", snapshot, "--server-key",
                             dir.path("server.pub"), "--secret-key-file", dir.path(name), "--count", "2"}))
        .wait();
  };
  CHECK(watch("friend") == 0);
  daemon.process.await_log(keys["stranger"] + " is not listed");
  CHECK(eventually([&] { return listed.receive(0ms).has_value(); }));
  CHECK_FALSE(stranger.receive(0ms));
  CHECK_FALSE(plain.receive(0ms));

  daemon.config["zeromq"]["curve"]["clients"] = Json::array({keys["stranger"]});
  daemon.reload();
  daemon.process.await_log(keys["friend"] + " is not listed");
  while (listed.receive(0ms)) continue;
  CHECK(watch("stranger") == 0);
  CHECK_FALSE(listed.receive(0ms));
  CHECK(daemon.process.err().find(read_key(dir.path("server"))) == std::string::npos);
}

}  // namespace nowcastd
