#include "adapters/publishers/zeromq.hpp"

#include <fmt/core.h>

#include <zmq_addon.hpp>

#include "adapters/input_error.hpp"

namespace nowcastd {

struct ZeroMqSocket {
  static constexpr int kQueueLength = 20'000;  // Per peer: several ticks of the largest set-up.

  explicit ZeroMqSocket(zmq::socket_type type) : socket(context, type) {
    socket.set(zmq::sockopt::linger, 500);
    socket.set(zmq::sockopt::sndhwm, kQueueLength);
    socket.set(zmq::sockopt::rcvhwm, kQueueLength);
  }

  zmq::context_t context;
  zmq::socket_t socket;
};

ZeroMqPublisher::ZeroMqPublisher(const std::string& endpoint)
    : socket_(std::make_unique<ZeroMqSocket>(zmq::socket_type::pub)) {
  socket_->socket.set(zmq::sockopt::maxmsgsize, std::int64_t{4096});  // Only subscriptions come in.
  socket_->socket.set(zmq::sockopt::ipv6, endpoint.find('[') != std::string::npos);
  try {
    socket_->socket.bind(endpoint);
  } catch (const zmq::error_t& error) {
    throw std::runtime_error(fmt::format(
        "cannot publish on {}: {}; stop what uses it, or change zeromq.publish", endpoint, error.what()));
  }
}

ZeroMqPublisher::~ZeroMqPublisher() = default;

void ZeroMqPublisher::publish(std::string_view topic, std::string_view json) {
  socket_->socket.send(zmq::buffer(topic), zmq::send_flags::sndmore);
  socket_->socket.send(zmq::buffer(json), zmq::send_flags::none);
}

std::string ZeroMqPublisher::endpoint() const { return socket_->socket.get(zmq::sockopt::last_endpoint); }

ZeroMqSubscriber::ZeroMqSubscriber(const std::string& endpoint, const std::string& prefix)
    : socket_(std::make_unique<ZeroMqSocket>(zmq::socket_type::sub)) {
  socket_->socket.set(zmq::sockopt::linger, 0);
  socket_->socket.set(zmq::sockopt::ipv6, endpoint.find('[') != std::string::npos);
  socket_->socket.set(zmq::sockopt::subscribe, prefix);
  try {
    socket_->socket.connect(endpoint);
  } catch (const zmq::error_t& error) {
    throw InputError(fmt::format("cannot connect to \"{}\": {}; write it like tcp://127.0.0.1:5556", endpoint,
                                 error.what()));
  }
}

ZeroMqSubscriber::~ZeroMqSubscriber() = default;

std::optional<ZeroMqSubscriber::Received> ZeroMqSubscriber::receive(Duration timeout) {
  socket_->socket.set(zmq::sockopt::rcvtimeo, static_cast<int>(timeout.count()));
  std::vector<zmq::message_t> frames;
  try {
    if (!zmq::recv_multipart(socket_->socket, std::back_inserter(frames)) || frames.size() != 2)
      return std::nullopt;
  } catch (const zmq::error_t& error) {
    if (error.num() != EINTR) throw;
    return std::nullopt;
  }
  return Received{frames[0].to_string(), frames[1].to_string()};
}

}  // namespace nowcastd
