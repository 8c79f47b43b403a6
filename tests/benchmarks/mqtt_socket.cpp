#include "tests/benchmarks/mqtt_socket.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include <array>
#include <stdexcept>
#include <utility>

namespace nowcastd {
namespace {

enum Packet : char { kConnect = 0x10, kPublish = 0x30, kSubscribe = '\x82' };

std::string with_length(const std::string& text) {
  return std::string{static_cast<char>(text.size() >> 8), static_cast<char>(text.size())} + text;
}

std::string framed(Packet type, const std::string& body) {
  std::string head{type};
  for (std::size_t rest = body.size(); rest > 0; rest >>= 7)
    head += static_cast<char>((rest & 127) | (rest > 127 ? 128 : 0));
  return head + body;
}

}  // namespace

MqttSocket::MqttSocket(int port, const std::string& client_id) : socket_(socket(AF_INET, SOCK_STREAM, 0)) {
  const sockaddr_in address{
      .sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  const int on = 1;
  setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  if (connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0)
    throw std::runtime_error("no broker");
  // A clean session, with no keep-alive.
  send(framed(kConnect, with_length("MQTT") + std::string{4, 2, 0, 0} + with_length(client_id)));
  if (next_body().at(1) != 0) throw std::runtime_error("refused");
}

MqttSocket::~MqttSocket() { close(socket_); }

std::string MqttSocket::publication(const std::string& topic, const std::string& payload) {
  return framed(kPublish, with_length(topic) + payload);
}

void MqttSocket::send(std::string_view bytes) const {
  if (::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL) != static_cast<ssize_t>(bytes.size()))
    throw std::runtime_error("lost the broker");
}

void MqttSocket::subscribe(const std::string& filter) {
  send(framed(kSubscribe, std::string{0, 1} + with_length(filter) + '\0'));
  next_body();
}

MqttSocket::Received MqttSocket::receive() {
  const std::string_view body = next_body();
  const std::size_t length =
      static_cast<unsigned char>(body.at(0)) * 256 + static_cast<unsigned char>(body.at(1));
  return {body.substr(2, length), body.substr(2 + length)};
}

std::string_view MqttSocket::take(std::size_t size) {
  while (buffer_.size() - taken_ < size) {
    buffer_.erase(0, std::exchange(taken_, 0));
    std::array<char, 1 << 16> part;
    const ssize_t received = recv(socket_, part.data(), part.size(), 0);
    if (received <= 0) throw std::runtime_error("lost the broker");
    buffer_.append(part.data(), received);
  }
  return std::string_view(buffer_).substr(std::exchange(taken_, taken_ + size), size);
}

std::string_view MqttSocket::next_body() {
  take(1);
  std::size_t size = 0;
  for (int shift = 0, byte = 128; byte >= 128; shift += 7) {
    byte = static_cast<unsigned char>(take(1)[0]);
    size += static_cast<std::size_t>(byte & 127) << shift;
  }
  return take(size);
}

}  // namespace nowcastd
