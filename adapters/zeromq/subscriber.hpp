#pragma once

#include <deque>
#include <map>
#include <memory>

#include "adapters/publishers/publisher_options.hpp"

namespace nowcastd {

/// A SUB socket, which connects and reconnects by itself.
class ZeroMqSubscriber {
 public:
  struct Received {
    std::string topic;
    std::string json;
  };

  /// With a `snapshot` endpoint that answers, it begins with the newest message on each topic. Throws
  /// `InputError` if an endpoint is not one.
  ZeroMqSubscriber(const std::string& endpoint, const std::string& prefix, const CurveOptions& curve = {},
                   const std::string& snapshot = {});
  ZeroMqSubscriber& operator=(ZeroMqSubscriber&& other) noexcept;
  ~ZeroMqSubscriber();

  std::optional<Received> receive(Duration timeout);

 private:
  struct Sockets;
  std::optional<Received> receive_live();
  void take_snapshot();

  std::unique_ptr<Sockets> sockets_;
  std::deque<Received> from_snapshot_;
  std::map<std::string, std::string> first_;  ///< On each topic, from either socket, which may both give it.
};

}  // namespace nowcastd
