#pragma once

#include "adapters/decoders/payload_format.hpp"

namespace nowcastd {

/// Reads `{"time": "...", "value": 812.5}` as `JsonPayload` does for the default format, in a tenth of the
/// time. Gives nothing for any other shape, or for an escape or an exponent.
std::optional<Decoded> decode_plain_payload(std::string_view text);

}  // namespace nowcastd
