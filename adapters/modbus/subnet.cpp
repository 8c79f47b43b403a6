#include "adapters/modbus/subnet.hpp"

#include <arpa/inet.h>

#include <charconv>
#include <cstring>

namespace nowcastd {
namespace {

constexpr std::size_t kIpv4Start = 12;
constexpr std::array<std::uint8_t, 16> kMappedIpv4{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};

}  // namespace

std::optional<Subnet> Subnet::parse(const std::string& text) {
  const std::size_t slash = text.find('/');
  const std::string host = text.substr(0, slash);
  Subnet subnet{kMappedIpv4};
  const bool is_ipv4 = inet_pton(AF_INET, host.c_str(), &subnet.address[kIpv4Start]) == 1;
  if (!is_ipv4 && inet_pton(AF_INET6, host.c_str(), subnet.address.data()) != 1) return std::nullopt;
  if (slash == std::string::npos) return subnet;
  const int all = is_ipv4 ? 32 : 128;
  int bits = -1;
  const char* end = text.data() + text.size();
  if (std::from_chars(&text[slash + 1], end, bits).ptr != end || bits < 0 || bits > all) return std::nullopt;
  subnet.bits -= all - bits;
  return subnet;
}

bool Subnet::holds(const sockaddr_storage& peer) const {
  std::array<std::uint8_t, 16> other = kMappedIpv4;
  if (peer.ss_family == AF_INET) {
    std::memcpy(&other[kIpv4Start], &reinterpret_cast<const sockaddr_in&>(peer).sin_addr, sizeof(in_addr));
  } else {
    std::memcpy(other.data(), &reinterpret_cast<const sockaddr_in6&>(peer).sin6_addr, sizeof(in6_addr));
  }
  for (int bit = 0; bit < bits; ++bit) {
    if (((address[bit / 8] ^ other[bit / 8]) & 0x80 >> bit % 8) != 0) return false;
  }
  return true;
}

}  // namespace nowcastd
