#pragma once

#include <sys/types.h>

#include <functional>
#include <nlohmann/json.hpp>

#include "adapters/publishers/zeromq.hpp"
#include "tests/support/files.hpp"

namespace nowcastd {

using Json = nlohmann::json;

/// Polls until `condition` holds. The limit only keeps a failing test from hanging.
[[nodiscard]] bool eventually(const std::function<bool()>& condition);

int free_port();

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

  std::string out() const { return read_file(dir_.path("out")); }
  std::string err() const { return read_file(dir_.path("err")); }

 private:
  TempDir dir_;
  pid_t pid_ = 0;
  std::optional<int> status_;
};

/// The command line of the program under test.
std::vector<std::string> nowcastd(std::vector<std::string> arguments);

/// A real Mosquitto on a free loopback port.
class Broker {
 public:
  void start();
  void stop() { process_.reset(); }
  std::string url() const { return "tcp://127.0.0.1:" + std::to_string(port_); }

 private:
  TempDir dir_;
  int port_ = free_port();
  std::optional<Process> process_;
};

/// `nowcastd run` on free loopback ports, and a subscriber to all that it publishes.
class Daemon {
 public:
  /// Fills in the configuration's connections.
  Daemon(Json config, const Broker& broker);

  /// Returns once the daemon has subscribed and its messages are getting through.
  void await_broker();

  /// Receives until a message under `prefix` satisfies `wanted`, and returns it.
  Json await(const std::string& prefix, const std::function<bool(const Json&)>& wanted);

  TempDir dir;
  std::string endpoint;
  std::string config_path;
  ZeroMqSubscriber subscriber;
  Process process;
  std::vector<std::pair<std::string, Json>> received;
};

/// Simulated readings for the first site of a configuration, as `replay` takes them.
std::string simulated_csv(const Json& config, Time from, Duration length);

}  // namespace nowcastd
