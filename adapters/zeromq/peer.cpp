#include "adapters/zeromq/peer.hpp"

#include <spdlog/spdlog.h>

#include <zmq_addon.hpp>

#include "adapters/input_error.hpp"
#include "adapters/log_throttle.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "adapters/zeromq/keys.hpp"

namespace nowcastd {
namespace {

bool is_ipv6(const std::string& endpoint) { return endpoint.find('[') != std::string::npos; }

std::string_view remedy_for(const zmq::error_t& error) {
  switch (error.num()) {
    case EADDRINUSE: return "stop what uses it, or change";
    case ENODEV:
    case EADDRNOTAVAIL: return "write one of this host's addresses in digits, or 0.0.0.0 for all, in";
    case ENOENT: return "create its folder, or change";
    default: return "change";
  }
}

}  // namespace

ZeroMqPeer::ZeroMqPeer(CurveOptions curve) : curve_(std::move(curve)) {
  if (!curve_.clients.empty()) guard();
}

/// CURVE alone admits any client key. The list is held to by answering the questions of ZAP (RFC 27).
void ZeroMqPeer::guard() {
  enum Frame { kVersion, kRequestId, kDomain, kAddress, kIdentity, kMechanism, kKey };
  zmq::socket_t socket(context_, zmq::socket_type::rep);
  socket.set(zmq::sockopt::linger, 0);
  socket.bind("inproc://zeromq.zap.01");
  guard_ = serve(std::move(socket),
                 [this, log = LogThrottle()](const std::vector<zmq::message_t>& request) mutable {
                   std::array<char, 41> key{};
                   if (request.size() > kKey && request[kKey].size() == 32)
                     zmq_z85_encode(key.data(), request[kKey].data<std::uint8_t>(), 32);
                   const bool listed = std::ranges::count(curve_.clients, key.data()) > 0;
                   if (const auto more = listed ? std::nullopt : log.admit(wall_time())) {
                     spdlog::warn("refused a ZeroMQ client at {}: its public key {} is not listed{}",
                                  excerpt(request.at(kAddress).to_string()), key.data(), *more);
                   }
                   return std::vector<std::string>{
                       "1.0", request.at(kRequestId).to_string(), listed ? "200" : "400", "", "", ""};
                 });
}

zmq::socket_t ZeroMqPeer::bind(zmq::socket_type type, const std::string& endpoint, std::string_view setting,
                               int queue_length) {
  zmq::socket_t socket(context_, type);
  socket.set(zmq::sockopt::linger, 500);
  socket.set(zmq::sockopt::sndhwm, queue_length);
  socket.set(zmq::sockopt::rcvhwm, queue_length);
  socket.set(zmq::sockopt::maxmsgsize, std::int64_t{4096});  // Only topics come in.
  socket.set(zmq::sockopt::tcp_keepalive, 1);                // Frees the queue of a peer that lost power.
  socket.set(zmq::sockopt::ipv6, is_ipv6(endpoint));
  if (!curve_.clients.empty()) {
    socket.set(zmq::sockopt::curve_server, true);
    socket.set(zmq::sockopt::curve_secretkey, curve_.secret_key);
    socket.set(zmq::sockopt::zap_domain, "nowcastd");
  }
  try {
    socket.bind(replaced(endpoint, "tcp://localhost:", "tcp://127.0.0.1:"));  // ZeroMQ binds to no name.
  } catch (const zmq::error_t& error) {
    throw std::runtime_error(
        fmt::format("cannot publish on {}: {}; {} {}", endpoint, error.what(), remedy_for(error), setting));
  }
  return socket;
}

zmq::socket_t ZeroMqPeer::client(zmq::socket_type type) {
  zmq::socket_t socket(context_, type);
  socket.set(zmq::sockopt::linger, 0);
  socket.set(zmq::sockopt::rcvhwm, kQueueLength);
  // A subscriber never sends, so it would not notice that a publisher's host has lost power.
  socket.set(zmq::sockopt::tcp_keepalive, 1);
  socket.set(zmq::sockopt::tcp_keepalive_idle, 15);
  socket.set(zmq::sockopt::tcp_keepalive_intvl, 5);
  if (!curve_.server.empty()) {
    socket.set(zmq::sockopt::curve_serverkey, curve_.server);
    socket.set(zmq::sockopt::curve_publickey, public_key_of(curve_.secret_key));
    socket.set(zmq::sockopt::curve_secretkey, curve_.secret_key);
  }
  return socket;
}

void ZeroMqPeer::connect(zmq::socket_t& client, const std::string& endpoint) {
  try {
    client.set(zmq::sockopt::ipv6, is_ipv6(endpoint));
    client.connect(endpoint);
  } catch (const zmq::error_t& error) {
    throw InputError(fmt::format("cannot connect to {}: {}; write it like tcp://127.0.0.1:5556",
                                 excerpt(endpoint), error.what()));
  }
}

std::jthread ZeroMqPeer::serve(zmq::socket_t socket, Answer answer) {
  return std::jthread([socket = std::move(socket), answer = std::move(answer)]() mutable {
    while (true) {
      try {
        std::vector<zmq::message_t> request;
        if (!zmq::recv_multipart(socket, std::back_inserter(request))) continue;
        const std::vector<std::string> reply = answer(request);
        for (const std::string& frame : reply)
          socket.send(zmq::buffer(frame),
                      &frame == &reply.back() ? zmq::send_flags::none : zmq::send_flags::sndmore);
      } catch (const zmq::error_t& error) {
        if (error.num() != EINTR) return socket.close();
      }
    }
  });
}

}  // namespace nowcastd
