#pragma once

#include <future>

#include "adapters/storage/state_folder.hpp"

namespace nowcastd {

/// Collects what `nowcastd reset` leaves in the state folder, on another thread. A request stays there for a
/// second after it is given out, by when it is in the journal: a crash may repeat a reset, but cannot lose
/// it.
class ResetRequests {
 public:
  explicit ResetRequests(const StateFolder& folder) : folder_(&folder) {}

  /// Each is given out once. `patience` is how long to wait for the disk.
  std::vector<journal::Reset> take(Duration patience);
  /// Removes those that have been given out, without more delay.
  void settle() const;

 private:
  using Steady = std::chrono::steady_clock;

  const StateFolder* folder_;
  StateFolder::Requests given_;
  Steady::time_point next_look_;
  std::future<StateFolder::Requests> found_;
};

}  // namespace nowcastd
