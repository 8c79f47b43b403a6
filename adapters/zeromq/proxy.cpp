#include "adapters/zeromq/proxy.hpp"

#include <spdlog/spdlog.h>

#include <map>
#include <zmq_addon.hpp>

#include "adapters/zeromq/peer.hpp"

namespace nowcastd {
namespace {

/// Logs each change in whether a source is connected, until the peer is interrupted.
void log_connections(zmq::socket_t& events) {
  std::map<std::string, bool> connected;
  try {
    for (std::vector<zmq::message_t> frames; zmq::recv_multipart(events, std::back_inserter(frames));
         frames.clear()) {
      const bool is_up = *frames.at(0).data<std::uint16_t>() == ZMQ_EVENT_HANDSHAKE_SUCCEEDED;
      const auto& [source, was_up] = *connected.try_emplace(frames.at(1).to_string(), !is_up).first;
      if (was_up == is_up) continue;
      connected[source] = is_up;
      is_up ? spdlog::info("connected to {}", source)
            : spdlog::warn(
                  "no connection to {}; will keep trying. CURVE keys that are missing or wrong look the same",
                  source);
    }
  } catch (const zmq::error_t& error) {
    spdlog::debug("{}", error.what());
  }
}

}  // namespace

void run_proxy(std::span<const std::string> sources, const std::string& endpoint, const CurveOptions& curve,
               const std::function<void()>& wait_for_stop) {
  ZeroMqPeer peer(curve);
  constexpr const char* kEvents = "inproc://events";
  zmq::socket_t events = peer.client(zmq::socket_type::pair);
  zmq::socket_t in = peer.client(zmq::socket_type::xsub);
  events.connect(kEvents);
  zmq_socket_monitor(in.handle(), kEvents,
                     ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_CONNECT_RETRIED);
  for (const std::string& source : sources) ZeroMqPeer::connect(in, source);
  zmq::socket_t out = peer.bind(zmq::socket_type::xpub, endpoint, "--publish");
  const std::jthread logger([&] { log_connections(events); });
  const std::jthread relay([&] {
    while (zmq_proxy(in.handle(), out.handle(), nullptr) != 0 && zmq_errno() == EINTR) continue;
  });
  wait_for_stop();
  peer.interrupt();
}

}  // namespace nowcastd
