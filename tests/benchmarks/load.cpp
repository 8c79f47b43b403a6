#include "tests/benchmarks/load.hpp"

#include <fmt/core.h>

#include <ctime>

#include "adapters/decoders/json_payload.hpp"

namespace nowcastd {

Load::Load(const Broker& broker, const Json& config)
    : config_(parse_config(config.dump())),
      sky_(config_.engine.sites[0], {}),
      socket_(broker.port(), "load") {}

std::vector<std::string> Load::packets(Time time) const {
  std::vector<std::string> payloads;
  for (std::size_t i = 0; i < sky_.options().sensors.size(); ++i)
    payloads.push_back(encode_payload(time, sky_.reading(i, time)));
  std::vector<std::string> all;
  for (const Route& route : config_.routes)
    all.push_back(MqttSocket::publication(route.topic, payloads[route.sensor.sensor]));
  return all;
}

double cpu_seconds(const Process& process) {
  clockid_t clock{};
  timespec used{};
  if (clock_getcpuclockid(process.pid(), &clock) != 0 || clock_gettime(clock, &used) != 0)
    throw std::runtime_error("it has ended: " + process.err());
  return used.tv_sec + 1e-9 * used.tv_nsec;
}

double resident_megabytes(const Process& process) {
  const std::string status = read_file(fmt::format("/proc/{}/status", process.pid()));
  return std::stod(status.substr(status.find("VmRSS:") + 6)) * 1024 / 1e6;
}

}  // namespace nowcastd
