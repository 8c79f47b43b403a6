#include <iostream>
#include <zmq.hpp>

#include "tests/benchmarks/measures.hpp"
#include "tests/benchmarks/mqtt_socket.hpp"

namespace nowcastd {

void relay(int broker_port, const std::string& endpoint) {
  zmq::context_t context;
  zmq::socket_t out(context, zmq::socket_type::pub);
  out.set(zmq::sockopt::sndhwm, 0);
  out.bind(endpoint);
  MqttSocket in(broker_port, "relay");
  in.subscribe("#");
  std::cerr << "ready\n";
  while (true) {
    const auto [topic, payload] = in.receive();
    out.send(zmq::buffer(topic), zmq::send_flags::sndmore);
    out.send(zmq::buffer(payload), zmq::send_flags::none);
  }
}

}  // namespace nowcastd
