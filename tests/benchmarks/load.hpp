#pragma once

#include <string>

#include "tests/benchmarks/measures.hpp"

namespace nowcastd {

/// Publishes at QoS 0 straight onto a socket, so that making the load takes little from what is measured.
class Load {
 public:
  /// Broker settings under which nothing is dropped or held back.
  static constexpr const char* kSettings =
      "allow_anonymous true\nset_tcp_nodelay true\nmax_queued_messages 0";

  Load(const Broker& broker, const Json& config);
  Load(const Load&) = delete;
  Load& operator=(const Load&) = delete;
  ~Load();

  static std::string packet(const std::string& topic, const std::string& payload);
  /// A simulated, stamped sample from each sensor.
  std::vector<std::string> packets(Time time, const std::string& topic_prefix = "") const;
  void send(std::string_view bytes) const;

  const std::vector<Route>& routes() const { return config_.routes; }

 private:
  Config config_;
  SimulatedSite sky_;
  int socket_;
};

double resident_megabytes(const Process& process);

}  // namespace nowcastd
