#pragma once

#include <sys/types.h>

#include <csignal>
#include <functional>
#include <nlohmann/json.hpp>

#include "adapters/feeds/mqtt/mqtt_client.hpp"
#include "adapters/zeromq/subscriber.hpp"
#include "config/config.hpp"
#include "engine/simulation/simulated_site.hpp"
#include "tests/support/files.hpp"

namespace nowcastd {

using Json = nlohmann::json;

/// Polls until `condition` holds. The limit only keeps a failing test from hanging.
[[nodiscard]] bool eventually(const std::function<bool()>& condition);

int free_port();
inline std::string loopback(int port) { return "tcp://127.0.0.1:" + std::to_string(port); }

/// A child process with its output captured. Killed when it goes out of scope.
class Process {
 public:
  explicit Process(std::vector<std::string> command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  /// The exit status, or 128 plus the signal that ended it.
  int wait();
  int stop(int signal);
  void send(int signal) const;
  /// Runs the same command anew, once it has ended.
  void start_again();
  /// Returns once its standard error holds this text.
  void await_log(const std::string& text) const;
  pid_t pid() const { return pid_; }

  std::string out() const { return read_file(dir_.path("out")); }
  std::string err() const { return read_file(dir_.path("err")); }

 private:
  std::vector<std::string> command_;
  TempDir dir_;
  pid_t pid_ = 0;
  std::optional<int> status_;
};

/// The command line of the program under test.
std::vector<std::string> nowcastd(std::vector<std::string> arguments);

/// A real Mosquitto on a free loopback port.
class Broker {
 public:
  /// `settings` follow the listener.
  void start(const std::string& settings = "allow_anonymous true");
  int port() const { return port_; }
  std::string log() const { return process_->err(); }
  void stop() { process_.reset(); }
  std::string url() const { return loopback(port_); }

 private:
  TempDir dir_;
  int port_ = free_port();
  std::optional<Process> process_;
};

/// `nowcastd run` on free loopback ports, and a subscriber to all that it publishes.
class Daemon {
 public:
  /// Fills in the configuration's connections where it has none. The environment is a list of NAME=VALUE.
  Daemon(const Json& settings, const Broker& broker, std::vector<std::string> environment = {},
         const std::string& program = nowcastd({})[0]);

  /// Writes `config` as it now stands, and sends SIGHUP.
  void reload() const;

  /// Returns once the daemon has subscribed and its messages are getting through.
  void await_broker();

  /// Receives until a message under `prefix` satisfies `wanted`, and returns it.
  Json await(const std::string& prefix, const std::function<bool(const Json&)>& wanted);

  /// Receives until there is a pause.
  void drain();
  Json await_problem(const std::string& code, bool present = true);
  Json await_forecast(const std::string& prefix, Time issued);

  TempDir dir;
  Json config;
  std::string endpoint;
  std::string config_path;
  ZeroMqSubscriber subscriber;
  Process process;
  std::vector<std::pair<std::string, Json>> received;
};

/// Simulated readings for the first site of a configuration, as `replay` takes them.
std::string simulated_csv(const Json& config, Time from, Duration length);

/// A site `mesa` with 1 Hz GHI sensors s0, s1 and so on, and a forecast `fast`. On the wall clock, it is now
/// late morning there.
Json mesa(const std::string& clock, int sensors = 1);

/// Sends a configuration's simulated readings, stamped.
class Sensors {
 public:
  Sensors(const Json& config, const MqttOptions& broker);
  /// Those of each second in (from, from + length].
  void send(Time from, Duration length);

 private:
  Config config_;
  std::vector<SimulatedSite> sites_;
  MqttClient client_;
};

/// Throws unless each forecast message is as `replay` wrote it to this file. Returns how many there were.
int compare_with_replay(std::span<const std::pair<std::string, Json>> messages, const std::string& csv);

}  // namespace nowcastd
