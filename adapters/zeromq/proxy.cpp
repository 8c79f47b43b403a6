#include "adapters/zeromq/proxy.hpp"

#include "adapters/zeromq/peer.hpp"

namespace nowcastd {

void run_proxy(std::span<const std::string> sources, const std::string& endpoint, const CurveOptions& curve,
               const std::function<void()>& wait_for_stop) {
  ZeroMqPeer peer(curve);
  zmq::socket_t in = peer.connect(zmq::socket_type::xsub, sources);
  zmq::socket_t out = peer.bind(zmq::socket_type::xpub, endpoint, "--publish");
  const std::jthread relay([&] {
    while (zmq_proxy(in.handle(), out.handle(), nullptr) != 0 && zmq_errno() == EINTR) continue;
  });
  wait_for_stop();
  peer.interrupt();
}

}  // namespace nowcastd
