#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/time.hpp"

namespace nowcastd {

struct ZeroMqSocket;

/// A PUB socket. It never blocks: a subscriber that falls far behind misses messages.
class ZeroMqPublisher {
 public:
  /// Throws if the endpoint cannot be bound.
  explicit ZeroMqPublisher(const std::string& endpoint);
  ~ZeroMqPublisher();

  void publish(std::string_view topic, std::string_view json);

  /// With a wildcard port resolved.
  std::string endpoint() const;

 private:
  std::unique_ptr<ZeroMqSocket> socket_;
};

/// A SUB socket, which connects and reconnects by itself.
class ZeroMqSubscriber {
 public:
  struct Received {
    std::string topic;
    std::string json;
  };

  /// Throws `InputError` if the endpoint is not one.
  ZeroMqSubscriber(const std::string& endpoint, const std::string& prefix);
  ~ZeroMqSubscriber();

  std::optional<Received> receive(Duration timeout);

 private:
  std::unique_ptr<ZeroMqSocket> socket_;
};

}  // namespace nowcastd
