#include "tests/benchmarks/load.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include "adapters/decoders/json_payload.hpp"

namespace nowcastd {
namespace {

std::string with_length(const std::string& text) {
  return std::string{static_cast<char>(text.size() >> 8), static_cast<char>(text.size())} + text;
}

std::string framed(char type, const std::string& body) {
  std::string head{type};
  for (std::size_t rest = body.size(); rest > 0; rest >>= 7)
    head += static_cast<char>((rest & 127) | (rest > 127 ? 128 : 0));
  return head + body;
}

}  // namespace

Load::Load(const Broker& broker, const Json& config)
    : config_(parse_config(config.dump())),
      sky_(config_.engine.sites[0], {}),
      socket_(socket(AF_INET, SOCK_STREAM, 0)) {
  const sockaddr_in address{
      .sin_family = AF_INET, .sin_port = htons(broker.port()), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  const int on = 1;
  setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  if (connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
    throw std::runtime_error("no broker");
  // MQTT 3.1.1, a clean session, no keep-alive.
  send(framed(0x10, with_length("MQTT") + std::string{4, 2, 0, 0} + with_length("load")));
  std::array<char, 4> answer{};
  if (recv(socket_, answer.data(), answer.size(), MSG_WAITALL) != 4 || answer[3] != 0)
    throw std::runtime_error("refused");
}

Load::~Load() { close(socket_); }

std::string Load::packet(const std::string& topic, const std::string& payload) {
  return framed(0x30, with_length(topic) + payload);
}

std::vector<std::string> Load::packets(Time time, const std::string& topic_prefix) const {
  std::vector<std::string> payloads;
  for (std::size_t i = 0; i < sky_.options().sensors.size(); ++i)
    payloads.push_back(encode_payload(time, sky_.reading(i, time)));
  std::vector<std::string> all;
  for (const Route& route : config_.routes)
    all.push_back(packet(topic_prefix + route.topic, payloads[route.sensor.sensor]));
  return all;
}

void Load::send(std::string_view bytes) const {
  if (::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL) != static_cast<ssize_t>(bytes.size()))
    throw std::runtime_error("lost the broker");
}

double resident_megabytes(const Process& process) {
  const std::string status = read_file(fmt::format("/proc/{}/status", process.pid()));
  return std::stod(status.substr(status.find("VmRSS:") + 6)) * 1024 / 1e6;
}

}  // namespace nowcastd
