#include "tests/integration/harness.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netinet/in.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <thread>

#include "adapters/text/times.hpp"
#include "config/config.hpp"
#include "engine/numeric.hpp"
#include "engine/simulation/simulated_site.hpp"

namespace nowcastd {
namespace {

Json with_connections(Json config, const Broker& broker, const std::string& endpoint) {
  config["mqtt"]["url"] = broker.url();
  config["zeromq"]["publish"] = endpoint;
  return config;
}

}  // namespace

bool eventually(const std::function<bool()>& condition) {
  const auto limit = std::chrono::steady_clock::now() + 90s;
  while (!condition()) {
    if (std::chrono::steady_clock::now() > limit) return false;
    std::this_thread::sleep_for(5ms);
  }
  return true;
}

int free_port() {
  const int probe = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  const bool bound = bind(probe, generic, size) == 0 && getsockname(probe, generic, &size) == 0;
  close(probe);
  if (!bound) throw std::runtime_error("no free port");
  return ntohs(address.sin_port);
}

Process::Process(std::vector<std::string> command) {
  std::vector<char*> argv(command.size() + 1);
  std::ranges::transform(command, argv.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t files{};
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, dir_.path("out").c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, dir_.path("err").c_str(), O_WRONLY | O_CREAT, 0600);
  const int error = posix_spawnp(&pid_, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::runtime_error("cannot start " + command[0]);
}

Process::~Process() {
  if (status_) return;
  kill(pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

int Process::wait() {
  int status = 0;
  if (status_) return *status_;
  if (!eventually([&] { return waitpid(pid_, &status, WNOHANG) == pid_; }))
    throw std::runtime_error("still running: " + err());
  return status_.emplace(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
}

int Process::stop(int signal) {
  if (!status_) kill(pid_, signal);
  return wait();
}

std::vector<std::string> nowcastd(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), NOWCASTD_PROGRAM);
  return arguments;
}

void Broker::start() {
  const std::string config = fmt::format("listener {} 127.0.0.1\nallow_anonymous true\n", port_);
  process_.emplace(std::vector<std::string>{MOSQUITTO_PROGRAM, "-c", dir_.write("mosquitto.conf", config)});
  if (!eventually([&] { return process_->err().find(" running") != std::string::npos; })) {
    throw std::runtime_error("Mosquitto did not start: " + process_->err());
  }
}

Daemon::Daemon(Json config, const Broker& broker)
    : endpoint("tcp://127.0.0.1:" + std::to_string(free_port())),
      config_path(dir.write("config.json", with_connections(std::move(config), broker, endpoint).dump())),
      subscriber(endpoint, ""),
      process(nowcastd({"run", "--config", config_path})) {}

void Daemon::await_broker() {
  await("status/", [](const Json& status) { return status.at("broker_connected").get<bool>(); });
}

Json Daemon::await(const std::string& prefix, const std::function<bool(const Json&)>& wanted) {
  const bool found = eventually([&] {
    while (const auto message = subscriber.receive(20ms)) {
      const auto& [topic, json] = received.emplace_back(message->topic, Json::parse(message->json));
      if (topic.starts_with(prefix) && wanted(json)) return true;
    }
    return false;
  });
  if (!found) throw std::runtime_error("no such message on " + prefix + "\n" + process.err());
  return received.back().second;
}

std::string simulated_csv(const Json& config, Time from, Duration length) {
  const SimulatedSite site(parse_config(config.dump()).engine.sites[0], {});
  const std::vector<SensorOptions>& sensors = site.options().sensors;
  const Duration pace = std::ranges::min(sensors, {}, &SensorOptions::interval).interval;
  std::string csv = "time";
  for (const SensorOptions& sensor : sensors) csv += "," + sensor.id;
  for (Time time = from + pace; time <= from + length; time += pace) {
    csv += "\n" + format_time(time);
    for (std::size_t i = 0; i < sensors.size(); ++i) {
      const bool due =
          time.time_since_epoch() % sensors[i].interval == 0ms && sensors[i].end_for(time) <= from + length;
      csv += due ? fmt::format(",{}", site.reading(i, sensors[i].end_for(time))) : ",";
    }
  }
  return csv + "\n";
}

}  // namespace nowcastd
