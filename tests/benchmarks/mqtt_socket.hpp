#pragma once

#include <string>

namespace nowcastd {

/// MQTT 3.1.1 at QoS 0 straight on a loopback socket, with no library's threads or sleeps in the way.
class MqttSocket {
 public:
  MqttSocket(int port, const std::string& client_id);
  MqttSocket(const MqttSocket&) = delete;
  MqttSocket& operator=(const MqttSocket&) = delete;
  ~MqttSocket();

  static std::string publication(const std::string& topic, const std::string& payload);
  void send(std::string_view bytes) const;

  void subscribe(const std::string& filter);
  /// Waits for the next publication. Its views last until the next call.
  struct Received {
    std::string_view topic;
    std::string_view payload;
  };
  Received receive();

 private:
  std::string_view take(std::size_t size);
  std::string_view next_body();

  int socket_;
  std::string buffer_;
  std::size_t taken_ = 0;
};

}  // namespace nowcastd
