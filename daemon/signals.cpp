#include "daemon/signals.hpp"

namespace nowcastd {

Signals::Signals(Hangup hangup) {
  sigemptyset(&watched_);
  sigaddset(&watched_, SIGINT);
  sigaddset(&watched_, SIGTERM);
  if (hangup == Hangup::kReloads) sigaddset(&watched_, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &watched_, nullptr);
}

bool Signals::stop_requested(Duration timeout) {
  const timespec wait{.tv_sec = timeout / 1s, .tv_nsec = (timeout % 1s) / 1ns};
  const int signal = stop_ ? 0 : sigtimedwait(&watched_, nullptr, &wait);
  reload_ = reload_ || signal == SIGHUP;
  return stop_ = stop_ || signal == SIGINT || signal == SIGTERM;
}

}  // namespace nowcastd
