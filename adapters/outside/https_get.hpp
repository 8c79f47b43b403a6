#pragma once

#include <stop_token>

#include "adapters/outside/outside_feed.hpp"

namespace nowcastd {

struct HttpAnswer {
  OutsideVerdict verdict = OutsideVerdict::kAccepted;
  std::string body;    ///< With the key blotted out, as is the next.
  std::string detail;  ///< For the log.
  Duration retry_after{};
};

/// Makes one call, and follows no redirect. It gives up within a second of `stop`.
HttpAnswer https_get(const PollOptions& options, Time now, const std::stop_token& stop);

}  // namespace nowcastd
