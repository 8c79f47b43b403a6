#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

namespace nowcastd {

/// Runs a task in a forked copy of this process. The copy sees memory as it was at that moment, so the engine
/// can be saved at leisure while it goes on. The task must not log, or use any open file or other thread.
class ForkedTask {
 public:
  /// Throws `std::system_error`.
  explicit ForkedTask(const std::function<void()>& task);
  ForkedTask(const ForkedTask&) = delete;
  ForkedTask& operator=(const ForkedTask&) = delete;
  /// Kills the task if it still runs.
  ~ForkedTask();

  /// Once it has ended: why it failed, or an empty text.
  std::optional<std::string> outcome();

 private:
  pid_t child_;
};

}  // namespace nowcastd
