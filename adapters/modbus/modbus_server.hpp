#pragma once

#include <thread>

#include "adapters/log_throttle.hpp"
#include "adapters/publishers/publisher_options.hpp"
#include "adapters/socket.hpp"

namespace nowcastd {

/// Serves the newest messages as registers, from a thread of its own that never waits for a client.
class ModbusServer {
 public:
  static constexpr std::size_t kMaxClients = 32;

  /// Throws if it cannot listen.
  ModbusServer(ModbusOutOptions options, const LatestMessages& latest);

 private:
  using Steady = std::chrono::steady_clock;
  struct Client {
    Descriptor socket;
    std::string received;      ///< The start of a request.
    Steady::time_point since;  ///< Its last whole request, or else its connection.
    bool has_asked = false;
  };

  void run(const std::stop_token& stop);
  void accept_client();
  /// Returns whether the client may stay.
  bool serve(Client& client);
  std::vector<std::uint16_t> read(int address, int count);

  ModbusOutOptions options_;
  const LatestMessages* latest_;
  std::vector<TagReader> readers_;  ///< By block.
  Descriptor listener_;
  std::vector<Client> clients_;
  LogThrottle log_;
  std::jthread thread_;
};

}  // namespace nowcastd
