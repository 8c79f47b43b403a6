#include "tests/integration/harness.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netinet/in.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <thread>

#include "adapters/decoders/json_payload.hpp"
#include "adapters/text/times.hpp"
#include "config/config.hpp"
#include "engine/numeric.hpp"
#include "engine/simulation/simulated_site.hpp"

namespace nowcastd {
namespace {

Json with_connections(const Json& config, const Broker& broker) {
  Json all{{"mqtt", {{"url", broker.url()}}},
           {"zeromq", {{"publish", loopback(free_port())}, {"snapshot", loopback(free_port())}}},
           {"http", {{"listen", fmt::format("127.0.0.1:{}", free_port())}}}};
  all.merge_patch(config);
  return all;
}

std::vector<std::string> run_command(const std::string& program, const std::string& config_path,
                                     std::vector<std::string> environment) {
  environment.insert(environment.begin(), "env");
  environment.insert(environment.end(), {program, "run", "--config", config_path});
  return environment;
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

/// From below the range that the kernel hands out, where no outgoing connection can take it meanwhile.
int free_port() {
  static int next = 10'000 + getpid() % 100 * 200;
  for (bool bound = false; !bound;) {
    if (++next == 32'000) throw std::runtime_error("no free port");
    const int probe = socket(AF_INET, SOCK_STREAM, 0);
    const sockaddr_in address{
        .sin_family = AF_INET, .sin_port = htons(next), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    bound = bind(probe, reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
    close(probe);
  }
  return next;
}

Process::Process(std::vector<std::string> command) : command_(std::move(command)) { start_again(); }

void Process::start_again() {
  status_.reset();
  std::vector<char*> argv(command_.size() + 1);
  std::ranges::transform(command_, argv.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t files{};
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, dir_.path("out").c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, 0600);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, dir_.path("err").c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, 0600);
  const int error = posix_spawnp(&pid_, argv[0], &files, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw std::runtime_error("cannot start " + command_[0]);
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

void Process::send(int signal) const { kill(pid_, signal); }

void Process::await_log(const std::string& text) const {
  if (!eventually([&] { return err().find(text) != std::string::npos; }))
    throw std::runtime_error("no \"" + text + "\" in:\n" + err());
}

std::vector<std::string> nowcastd(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), NOWCASTD_PROGRAM);
  return arguments;
}

void Broker::start(const std::string& settings) {
  // Started by root, it would become a user who cannot read the tests' files.
  const std::string config =
      fmt::format("{}listener {} 127.0.0.1\n{}\n", geteuid() == 0 ? "user root\n" : "", port_, settings);
  process_.emplace(std::vector<std::string>{MOSQUITTO_PROGRAM, "-c", dir_.write("mosquitto.conf", config)});
  process_->await_log(" running");
}

Daemon::Daemon(const Json& settings, const Broker& broker, std::vector<std::string> environment,
               const std::string& program)
    : config(with_connections(settings, broker)),
      endpoint(config["zeromq"]["publish"]),
      config_path(dir.write("config.json", config.dump())),
      subscriber(endpoint, ""),
      process(run_command(program, config_path, std::move(environment))) {}

void Daemon::reload() const {
  dir.write("config.json", config.dump());
  process.send(SIGHUP);
}

void Daemon::drain() {
  while (const auto message = subscriber.receive(100ms))
    received.emplace_back(message->topic, Json::parse(message->json));
}

Json Daemon::await_problem(const std::string& code, bool present) {
  return await("status/", [&](const Json& status) {
    return std::ranges::any_of(status["problems"],
                               [&](const Json& problem) { return problem["code"] == code; }) == present;
  });
}

Json Daemon::await_forecast(const std::string& prefix, Time issued) {
  return await("forecast/" + prefix,
               [&](const Json& forecast) { return forecast["issue_time"] == format_time(issued); });
}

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

Json mesa(const std::string& clock, int sensors) {
  const double hours = to_seconds(wall_time().time_since_epoch() % 24h) / 3600;
  const double longitude = clock == "wall" ? std::remainder(15 * (11 - hours), 360) * 0.999 : -106.54;
  Json site{{"id", "mesa"},
            {"latitude", 20},
            {"longitude", longitude},
            {"forecasts", R"([{"id": "fast", "step": "1s", "horizons": ["5s", "30s"]}])"_json}};
  for (int i = 0; i < sensors; ++i) {
    site["sensors"].push_back({{"id", fmt::format("s{}", i)},
                               {"quantity", "ghi"},
                               {"interval", "1s"},
                               {"latitude", 20 + 0.002 * std::floor(i / 5.0)},
                               {"longitude", longitude + 0.002 * (i % 5)}});
  }
  return {{"clock", clock}, {"sites", Json::array({site})}};
}

Sensors::Sensors(const Json& config, const MqttOptions& broker)
    : config_(parse_config(config.dump())), client_(broker) {
  for (const SiteOptions& site : config_.engine.sites) sites_.emplace_back(site, CloudField::Options{});
  if (!client_.wait_until_ready(60s)) throw std::runtime_error("no broker answers at " + broker.url);
}

void Sensors::send(Time from, Duration length) {
  for (Time time = from + 1s; time <= from + length; time += 1s) {
    for (const Route& route : config_.routes)
      client_.publish(route.topic,
                      encode_payload(time, sites_[route.sensor.site].reading(route.sensor.sensor, time)));
  }
  client_.flush();
}

int compare_with_replay(std::span<const std::pair<std::string, Json>> messages, const std::string& csv) {
  std::multimap<std::string, CsvRow> replayed;  // A clock that steps back gives some times twice.
  for (const CsvRow& row : read_csv(csv)) {
    replayed.emplace(fmt::format("forecast/{}/{}/{}/ at {} for {}", row.text("site"), row.text("forecast"),
                                 row.text("target"), row.text("issue_time"), row.text("horizon_s")),
                     row);
  }
  int compared = 0;
  for (const auto& entry : messages) {
    const Json& message = entry.second;
    if (!entry.first.starts_with("forecast/")) continue;
    for (std::size_t h = 0; h < message["horizon_s"].size(); ++h) {
      const std::string key =
          fmt::format("{} at {} for {}", entry.first, message["issue_time"].get<std::string>(),
                      message["horizon_s"][h].dump());
      const auto same = [&](const auto& row) {
        bool equal = message["mean"][h] == row.second["mean"];
        for (const auto& [name, values] : message["quantiles"].items())
          equal = equal && values[h] == row.second[name];
        return equal;
      };
      const auto [first, last] = replayed.equal_range(key);
      if (std::none_of(first, last, same))
        throw std::runtime_error(key + (first == last ? " was not replayed" : " differs"));
    }
    ++compared;
  }
  return compared;
}

}  // namespace nowcastd
