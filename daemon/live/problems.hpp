#pragma once

#include <chrono>

#include "adapters/publishers/health.hpp"

namespace nowcastd {

/// What is wrong with the daemon now. Each problem is logged as it comes and goes.
class Problems {
 public:
  /// For a condition. An empty message says that it does not hold.
  void set(std::string_view code, std::string message);
  /// For an event, which stays in the status long enough to be seen.
  void note(std::string_view code, std::string message, Duration shown = 15min);

  std::vector<Problem> current();

 private:
  using Steady = std::chrono::steady_clock;
  struct Entry {
    Problem problem;
    Steady::time_point until;
    Steady::time_point logged;
  };
  void raise(std::string_view code, std::string message, Steady::time_point until);

  std::vector<Entry> entries_;
};

}  // namespace nowcastd
