#include <mqtt/async_client.h>
#include <unistd.h>

#include <iostream>
#include <zmq.hpp>

#include "tests/benchmarks/measures.hpp"

namespace nowcastd {

void relay(const std::string& broker, const std::string& endpoint, long every) {
  zmq::context_t context;
  zmq::socket_t out(context, zmq::socket_type::pub);
  out.bind(endpoint);
  mqtt::async_client client(broker, "relay");
  long count = 0;
  client.set_message_callback([&](const mqtt::const_message_ptr& message) {
    if (++count % every != 0) return;
    out.send(zmq::buffer(message->get_topic()), zmq::send_flags::sndmore);
    out.send(zmq::buffer(message->get_payload()), zmq::send_flags::none);
  });
  client.connect()->wait();
  client.subscribe("relay/#", 0)->wait();
  std::cerr << "ready\n";
  while (true) pause();
}

}  // namespace nowcastd
