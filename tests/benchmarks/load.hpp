#pragma once

#include <string>

#include "tests/benchmarks/measures.hpp"
#include "tests/benchmarks/mqtt_socket.hpp"

namespace nowcastd {

/// Publishes at QoS 0 straight onto a socket, so that making the load takes little from what is measured.
class Load {
 public:
  /// Broker settings under which nothing is dropped or held back.
  static constexpr const char* kSettings =
      "allow_anonymous true\nset_tcp_nodelay true\nmax_queued_messages 0";

  Load(const Broker& broker, const Json& config);

  /// A simulated, stamped sample from each sensor.
  std::vector<std::string> packets(Time time) const;
  void send(std::string_view bytes) const { socket_.send(bytes); }

  const std::vector<Route>& routes() const { return config_.routes; }

 private:
  Config config_;
  SimulatedSite sky_;
  MqttSocket socket_;
};

double cpu_seconds(const Process& process);
double resident_megabytes(const Process& process);

}  // namespace nowcastd
