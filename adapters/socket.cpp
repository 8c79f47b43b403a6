#include "adapters/socket.hpp"

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <memory>
#include <system_error>

namespace nowcastd {
namespace {

constexpr int kSocketType = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC;
constexpr int kOn = 1;

using AddressList = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

AddressList look_up(const std::string& address, int flags) {
  const std::size_t colon = address.rfind(':');
  const std::size_t bracket = address.starts_with('[') ? 1 : 0;
  const std::string host = address.substr(bracket, colon - 2 * bracket);
  const addrinfo hints{.ai_flags = flags, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), address.c_str() + colon + 1, &hints, &found))
    throw std::runtime_error(gai_strerror(error));
  return {found, freeaddrinfo};
}

/// Returns 0 or an errno.
int connect_within(int socket, const addrinfo& peer, Duration timeout) {
  if (connect(socket, peer.ai_addr, peer.ai_addrlen) == 0) return 0;
  if (errno != EINPROGRESS) return errno;
  pollfd wanted{socket, POLLOUT};
  int error = ETIMEDOUT;
  socklen_t size = sizeof error;
  if (poll(&wanted, 1, static_cast<int>(timeout / 1ms)) > 0)
    getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size);
  return error;
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

Descriptor listen_on(std::string& address, std::string_view key) {
  try {
    const AddressList found = look_up(address, AI_PASSIVE);
    Descriptor listener(socket(found->ai_family, kSocketType, 0));
    if (!listener || setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &kOn, sizeof kOn) != 0 ||
        bind(listener.get(), found->ai_addr, found->ai_addrlen) != 0 ||
        listen(listener.get(), SOMAXCONN) != 0)
      throw std::system_error(errno, std::generic_category());
    std::array<char, NI_MAXSERV> port{};
    getsockname(listener.get(), found->ai_addr, &found->ai_addrlen);
    getnameinfo(found->ai_addr, found->ai_addrlen, nullptr, 0, port.data(), port.size(), NI_NUMERICSERV);
    address = address.substr(0, address.rfind(':') + 1) + port.data();
    return listener;
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("cannot listen on {}: {}; {}, or change {}", address, error.what(),
                                         errno == EACCES ? "grant CAP_NET_BIND_SERVICE" : "stop what uses it",
                                         key));
  }
}

Descriptor connect_to(const std::string& address, Duration timeout) {
  const AddressList found = look_up(address, 0);
  int error = 0;
  for (const addrinfo* peer = found.get(); peer != nullptr; peer = peer->ai_next) {
    Descriptor connection(socket(peer->ai_family, kSocketType, 0));
    error = connection ? connect_within(connection.get(), *peer, timeout) : errno;
    if (error != 0) continue;
    setsockopt(connection.get(), IPPROTO_TCP, TCP_NODELAY, &kOn, sizeof kOn);
    return connection;
  }
  throw std::system_error(error, std::generic_category());
}

}  // namespace nowcastd
