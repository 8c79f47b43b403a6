#pragma once

#include <functional>
#include <thread>
#include <zmq.hpp>

#include "adapters/publishers/publisher_options.hpp"

namespace nowcastd {

/// A ZeroMQ context with one CURVE identity, or none. Its sockets must be closed before it is.
class ZeroMqPeer {
 public:
  static constexpr int kQueueLength = 20'000;  ///< Per connection: several ticks of the largest set-up.

  explicit ZeroMqPeer(CurveOptions curve);
  ~ZeroMqPeer() { interrupt(); }

  /// Throws `std::runtime_error`, which advises to change `setting`.
  zmq::socket_t bind(zmq::socket_type type, const std::string& endpoint, std::string_view setting,
                     int queue_length = kQueueLength);
  zmq::socket_t client(zmq::socket_type type);
  /// Throws `InputError`.
  static void connect(zmq::socket_t& client, const std::string& endpoint);

  /// Answers each request on a thread of its own, until `interrupt`.
  using Answer = std::function<std::vector<std::string>(const std::vector<zmq::message_t>&)>;
  static std::jthread serve(zmq::socket_t socket, Answer answer);
  /// Makes every call that waits on a socket throw.
  void interrupt() { context_.shutdown(); }

 private:
  void guard();

  CurveOptions curve_;
  zmq::context_t context_;
  std::jthread guard_;
};

}  // namespace nowcastd
