#pragma once

#include <algorithm>

#include "adapters/text/strings.hpp"

namespace nowcastd {

/// Whether MQTT allows it: `+` stands for one whole level, and `#` for all that remain.
inline bool is_topic_filter(std::string_view filter) {
  const std::vector<std::string_view> levels = split(filter, '/');
  const auto is_sound = [&](const std::string_view& level) {
    return level == "+" || (level == "#" && &level == &levels.back()) ||
           level.find_first_of({"+#\0", 3}) == std::string_view::npos;
  };
  return !filter.empty() && filter.size() <= 1024 && std::ranges::all_of(levels, is_sound);
}

inline bool topic_matches(std::string_view filter, std::string_view topic) {
  if (topic.starts_with('$') && !filter.starts_with('$')) return false;
  const std::vector<std::string_view> wanted = split(filter, '/');
  const std::vector<std::string_view> levels = split(topic, '/');
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    if (wanted[i] == "#") return true;
    if (i >= levels.size() || (wanted[i] != "+" && wanted[i] != levels[i])) return false;
  }
  return wanted.size() == levels.size();
}

}  // namespace nowcastd
