#pragma once

#include <future>
#include <thread>

#include "adapters/feeds/feed_options.hpp"
#include "adapters/feeds/inbox.hpp"
#include "adapters/feeds/intake.hpp"
#include "adapters/modbus/bus_poller.hpp"

namespace nowcastd {

/// The Modbus transport: a thread for each bus that some sensor is on. Their readings wait for `deliver`, and
/// wake whoever waits on the inbox, which must outlive it.
class Buses {
 public:
  explicit Buses(Inbox& inbox) : inbox_(&inbox) {}

  /// Polls these routes from now on, and adds their channels to the intake. It waits for no bus.
  void follow(std::span<const BusOptions> buses, std::span<const Route> routes, Intake& intake);
  /// Passes what has been read to the intake.
  void deliver();

  const std::vector<PollStatus>& status() const { return status_; }

 private:
  struct Queue {
    std::mutex mutex;
    std::vector<Polled> readings;
  };
  struct Channel {
    ChannelId id = 0;
    LogThrottle log{15min};  ///< An inverter may sleep all night.
    bool was_logged = false;
  };

  void retire_threads();
  void note(const Polled& polled);

  Inbox* inbox_;
  Intake* intake_ = nullptr;
  std::vector<Channel> channels_;
  std::vector<PollStatus> status_;  ///< In the same order.
  std::shared_ptr<Queue> queue_ = std::make_shared<Queue>();
  std::shared_future<void> retired_;  ///< Ready once earlier threads have let go of their ports.
  std::vector<std::jthread> threads_;
};

}  // namespace nowcastd
