#include "daemon/live/systemd.hpp"

#include <systemd/sd-daemon.h>

namespace nowcastd {

Systemd::Systemd() {
  if (std::uint64_t limit = 0; sd_watchdog_enabled(0, &limit) > 0)
    period_ = std::min(period_, std::chrono::microseconds(limit / 3));
}

void Systemd::ready() { sd_notify(0, "READY=1"); }

void Systemd::reloading() { sd_notify(0, "RELOADING=1"); }

void Systemd::stopping() { sd_notify(0, "STOPPING=1\nSTATUS=Saving"); }

void Systemd::alive(const std::string& status) {
  next_ = std::chrono::steady_clock::now() + period_;
  sd_notify(0, ("WATCHDOG=1\nSTATUS=" + status).c_str());
}

}  // namespace nowcastd
