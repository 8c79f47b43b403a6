#include "adapters/modbus/modbus_server.hpp"

#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/resource.h>
#include <unistd.h>

#include "adapters/modbus/register_map.hpp"
#include "adapters/modbus/requests.hpp"
#include "adapters/publishers/latest_messages.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr int kServerNiceness = 10;  // A flood of requests then yields to the forecasts.
constexpr int kStopCheckMs = 100;
constexpr std::size_t kBytesPerTurn = 512;  // Clients take turns, so a busy one cannot starve the others.

std::string host_of(const sockaddr_storage& peer) {
  std::array<char, NI_MAXHOST> host{};
  getnameinfo(reinterpret_cast<const sockaddr*>(&peer), sizeof peer, host.data(), host.size(), nullptr, 0,
              NI_NUMERICHOST);
  return host.data();
}

}  // namespace

ModbusServer::ModbusServer(ModbusOutOptions options, const LatestMessages& latest)
    : options_(std::move(options)),
      latest_(&latest),
      listener_(listen_on(options_.listen, "modbus_out.listen")) {
  for (const RegisterBlock& block : options_.blocks) readers_.emplace_back(block.group, latest);
  thread_ = std::jthread([this](const std::stop_token& stop) { run(stop); });
}

void ModbusServer::run(const std::stop_token& stop) {
  setpriority(PRIO_PROCESS, gettid(), kServerNiceness);
  for (std::vector<pollfd> sockets; !stop.stop_requested(); sockets.clear()) {
    for (const Client& client : clients_) sockets.push_back({client.socket.get(), POLLIN});
    sockets.push_back({listener_.get(), POLLIN});
    if (poll(sockets.data(), sockets.size(), kStopCheckMs) <= 0) continue;
    for (std::size_t i = 0; i < clients_.size(); ++i) {
      if (sockets[i].revents != 0 && !serve(clients_[i])) clients_[i].socket = Descriptor();
    }
    std::erase_if(clients_, [](const Client& client) { return !client.socket; });
    if (sockets.back().revents != 0) accept_client();
  }
}

void ModbusServer::accept_client() {
  sockaddr_storage peer{};
  socklen_t size = sizeof peer;
  Descriptor socket(
      accept4(listener_.get(), reinterpret_cast<sockaddr*>(&peer), &size, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (!socket) return std::this_thread::sleep_for(10ms);  // Out of descriptors, it would spin.
  if (!options_.allow.empty() &&
      std::ranges::none_of(options_.allow, [&](const Subnet& subnet) { return subnet.holds(peer); })) {
    if (const std::optional<std::string> more = log_.admit(wall_time()))
      spdlog::warn("refused the Modbus client {}, which is not in modbus_out.allow{}", host_of(peer), *more);
    return;
  }
  // A controller that restarts leaves its old connection behind, so the idlest makes room.
  if (clients_.size() == kMaxClients)
    clients_.erase(std::ranges::min_element(
        clients_, {}, [](const Client& one) { return std::pair(one.has_asked, one.since); }));
  const int on = 1;
  setsockopt(socket.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  clients_.push_back({.socket = std::move(socket), .since = Steady::now()});
}

bool ModbusServer::serve(Client& client) {
  std::array<char, kBytesPerTurn> bytes{};
  const ssize_t size = recv(client.socket.get(), bytes.data(), bytes.size(), 0);
  if (size <= 0) return size < 0 && (errno == EAGAIN || errno == EINTR);
  client.received.append(bytes.data(), size);
  const std::optional<std::string> answers =
      answer_requests(client.received, [&](int address, int count) { return read(address, count); });
  if (!answers || answers->empty()) return answers.has_value();
  client.since = Steady::now();
  client.has_asked = true;
  // One that leaves its answers unread until the buffers are full is dropped.
  return send(client.socket.get(), answers->data(), answers->size(), MSG_NOSIGNAL) == std::ssize(*answers);
}

/// A read must lie within one block, and so comes from one message.
std::vector<std::uint16_t> ModbusServer::read(int address, int count) {
  for (std::size_t i = 0; i < readers_.size(); ++i) {
    const RegisterBlock& block = options_.blocks[i];
    const int offset = address - block.address;
    if (offset < 0 || offset + count > register_count(block)) continue;
    // The forecast loop stamps the overview, so the heartbeat stops if that does.
    const auto overview = latest_->overview();
    const auto heartbeat =
        static_cast<std::uint16_t>(overview ? (overview->taken - overview->started) / 1s : 0);
    const std::vector<std::uint16_t> registers = registers_of(block, readers_[i].newest(), heartbeat);
    return {registers.begin() + offset, registers.begin() + offset + count};
  }
  return {};
}

}  // namespace nowcastd
