#include "adapters/storage/forked_task.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>
#include <tuple>

#include "adapters/storage/file.hpp"

namespace nowcastd {
namespace {

/// Returns an errno.
int run_as_child(const std::function<void()>& task, pid_t parent) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) return ESRCH;
  closefrom(STDERR_FILENO + 1);  // The daemon's ports and lock must go when it does.
  std::ignore = nice(10);
  try {
    File("/proc/self/oom_score_adj", O_WRONLY).append("1000");  // If memory runs out, forecasts come first.
  } catch (const std::system_error&) {                          // A sandbox may forbid it.
  }
  try {
    task();
    return 0;
  } catch (const std::system_error& error) {
    return error.code().value();
  } catch (const std::bad_alloc&) {
    return ENOMEM;
  }
}

}  // namespace

ForkedTask::ForkedTask(const std::function<void()>& task) {
  const pid_t parent = getpid();
  child_ = fork();
  if (child_ < 0) throw std::system_error(errno, std::generic_category(), "cannot fork");
  if (child_ == 0) _exit(run_as_child(task, parent));
}

ForkedTask::~ForkedTask() {
  if (child_ == 0) return;
  kill(child_, SIGKILL);
  waitpid(child_, nullptr, 0);
}

std::optional<std::string> ForkedTask::outcome() {
  int status = 0;
  if (waitpid(child_, &status, WNOHANG) == 0) return std::nullopt;
  child_ = 0;
  if (WIFSIGNALED(status)) return "its process was ended by signal " + std::to_string(WTERMSIG(status));
  return WEXITSTATUS(status) == 0 ? "" : std::generic_category().message(WEXITSTATUS(status));
}

}  // namespace nowcastd
