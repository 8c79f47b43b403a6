#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

struct sockaddr_storage;

namespace nowcastd {

/// One IP address, or all that start with the same bits. IPv4 is mapped into IPv6.
struct Subnet {
  std::array<std::uint8_t, 16> address{};
  int bits = 128;

  /// Such as `10.0.0.5`, `10.0.0.0/24` or `fd00::/8`.
  static std::optional<Subnet> parse(const std::string& text);
  bool holds(const sockaddr_storage& peer) const;

  bool operator==(const Subnet&) const = default;
};

}  // namespace nowcastd
