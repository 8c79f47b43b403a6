#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "adapters/outside/poll_schedule.hpp"

namespace nowcastd {

/// Asks servers and watches files for outside forecasts, and decodes them, on threads of its own. Servers are
/// asked one at a time.
class Poller {
 public:
  /// `schedule` is the file that keeps the times of the calls, or empty.
  Poller(std::span<const OutsideFeed> feeds, std::span<const SiteOptions> sites,
         const std::filesystem::path& schedule);

  /// The answers since the last call. It never waits for a server.
  std::vector<Answer> take();
  /// Stops, and gives all that is left.
  std::vector<Answer> finish();

 private:
  struct Polled {
    OutsideFeed feed;
    OutsideOptions source;
    std::optional<std::string> version;  ///< Of a file, as it was last read.
    std::string seen;                    ///< The same at the last look.
  };

  void repeat(const std::stop_token& stop, std::vector<Polled>& all,
              void (Poller::*look)(Polled&, const std::stop_token&));
  void ask(Polled& server, const std::stop_token& stop);
  void watch(Polled& file, const std::stop_token& stop);
  void post(Answer answer);

  std::vector<Polled> servers_;
  std::vector<Polled> files_;
  PollSchedule schedule_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::vector<Answer> answers_;
  std::vector<std::jthread> threads_;
};

}  // namespace nowcastd
