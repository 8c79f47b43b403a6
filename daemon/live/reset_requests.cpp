#include "daemon/live/reset_requests.hpp"

#include <spdlog/spdlog.h>

namespace nowcastd {

std::vector<journal::Reset> ResetRequests::take(Duration patience) {
  try {
    if (!found_.valid() && Steady::now() >= next_look_) {
      found_ = std::async(std::launch::async, [this] {
        settle();
        return folder_->requests();
      });
    }
    if (!found_.valid() || found_.wait_for(patience) == std::future_status::timeout) return {};
    next_look_ = Steady::now() + 1s;
    given_ = found_.get();
  } catch (const std::system_error& error) {
    spdlog::debug("cannot take a request: {}", error.what());  // `reset` tells its user.
    return {};
  }
  std::vector<journal::Reset> resets;
  for (const auto& [path, reset] : given_) resets.push_back(reset);
  return resets;
}

void ResetRequests::settle() const {
  for (const auto& [path, reset] : given_) std::filesystem::remove(path);
}

}  // namespace nowcastd
