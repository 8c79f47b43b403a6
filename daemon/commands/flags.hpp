#pragma once

#include <filesystem>
#include <vector>

#include "adapters/input_error.hpp"
#include "adapters/output_file.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {

inline Time time_flag(const std::string& flag, const std::string& text) {
  const std::optional<Time> time = parse_time(text.size() == 10 ? text + "T00:00Z" : text);
  if (!time)
    throw InputError(flag + ": " + excerpt(text) + " is not a time; write it like 2026-06-15T18:00:00Z");
  return *time;
}

inline Duration duration_flag(const std::string& flag, const std::string& text) {
  const std::optional<Duration> duration = parse_duration(text);
  if (!duration)
    throw InputError(flag + ": " + excerpt(text) + " is not a duration; write it like 20s or 1h");
  if (*duration <= 0ms) throw InputError(flag + ": use a duration above zero");
  return *duration;
}

/// From a host's name too, with or without a port.
inline std::string broker_url(const std::string& text) {
  if (text.find("://") != std::string::npos) return text;
  return "tcp://" + text + (text.find(':') == std::string::npos ? ":1883" : "");
}

inline void refuse_to_replace(const std::string& flag, const std::string& path) {
  if (std::error_code absent; path != "-" && std::filesystem::exists(path, absent))
    throw InputError(flag + ": " + path + " exists; choose another name");
}

inline void write_whole(const std::string& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.flush();
}

inline void refuse_to_overwrite(const std::string& out, const std::string& config,
                                std::vector<std::string> inputs) {
  inputs.push_back(config);
  for (const std::string& input : inputs) {
    std::error_code absent;
    if (std::filesystem::equivalent(input, out, absent))
      throw InputError(out + " is also an input; choose another name for the output");
  }
}

}  // namespace nowcastd
