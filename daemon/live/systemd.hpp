#pragma once

#include <chrono>
#include <string>

namespace nowcastd {

/// Tells systemd how the daemon is doing, if it was started by systemd.
class Systemd {
 public:
  Systemd();

  static void ready();
  static void reloading();
  static void stopping();

  /// Cheap to call often. Call it from the forecast loop, so that the watchdog watches that.
  bool due() const { return std::chrono::steady_clock::now() >= next_; }
  void alive(const std::string& status);

 private:
  std::chrono::microseconds period_ = std::chrono::seconds(2);
  std::chrono::steady_clock::time_point next_;
};

}  // namespace nowcastd
