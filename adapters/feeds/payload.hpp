#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/numeric.hpp"
#include "engine/time.hpp"

namespace nowcastd {

struct Decoded {
  double value = kMissing;
  std::optional<Time> stamp;
  std::string_view fault;  ///< Why the payload could not be read; empty if it could.
};

/// Reads a bare number, or `{"time": "2026-06-15T18:00:00Z", "value": 812.5}`.
Decoded decode_payload(std::string_view payload);

/// The stamped form, which decodes to exactly the same value.
std::string encode_payload(Time stamp, double value);

}  // namespace nowcastd
