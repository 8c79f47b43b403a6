#include "daemon/signals.hpp"

namespace nowcastd {

Signals::Signals() {
  sigemptyset(&watched_);
  sigaddset(&watched_, SIGINT);
  sigaddset(&watched_, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &watched_, nullptr);
}

bool Signals::stop_requested(Duration timeout) {
  const timespec wait{.tv_sec = timeout / 1s, .tv_nsec = (timeout % 1s) / 1ns};
  stop_ = stop_ || sigtimedwait(&watched_, nullptr, &wait) > 0;
  return stop_;
}

}  // namespace nowcastd
