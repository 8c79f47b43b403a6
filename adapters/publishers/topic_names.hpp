#pragma once

#include <fmt/core.h>

namespace nowcastd {

// Each ends in a slash, so that a subscription to `inv1/` does not match `inv10/`.

inline std::string forecast_topic(std::string_view site, std::string_view forecast, std::string_view target) {
  return fmt::format("forecast/{}/{}/{}/", site, forecast, target);
}
inline std::string scores_topic(std::string_view site, std::string_view forecast) {
  return fmt::format("scores/{}/{}/", site, forecast);
}
inline std::string outlook_topic(std::string_view site) { return fmt::format("outlook/{}/", site); }
inline std::string events_topic(std::string_view site) { return fmt::format("events/{}/", site); }
inline std::string status_topic(std::string_view site) { return fmt::format("status/{}/", site); }

}  // namespace nowcastd
