#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nowcastd {

// A stored file is a line such as "nowcastd journal 1", with its version, and then blocks. A block is a
// marker, its payload's length and a CRC-32 of both length and payload, four bytes each, and the payload.

inline constexpr std::string_view kBlockMarker = "\xb1NCD";
inline constexpr std::size_t kBlockHead = 12;

std::string head_for(std::string_view payload);
std::string make_block(std::string_view payload);
/// The length of the payload that follows this head, if it is one.
std::optional<std::size_t> payload_length(std::string_view head);
bool is_intact(std::string_view head, std::string_view payload);

}  // namespace nowcastd
