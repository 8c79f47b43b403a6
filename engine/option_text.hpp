#pragma once

#include <array>
#include <bit>
#include <charconv>
#include <string>

namespace nowcastd {

// For messages about options.
namespace option_text {

inline std::string text(double value) {
  std::array<char, 32> digits{};
  return {digits.data(),
          std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general, 12).ptr};
}

inline std::string item(const std::string& list, std::size_t i) {
  return list + "[" + std::to_string(i) + "]";
}

/// Whether UTF-8 holds a control or a non-character, for which an MQTT broker drops its client.
inline bool has_control(std::string_view text) {
  for (std::size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    char32_t code = lead & (0x7F >> std::countl_one(lead));
    for (; i < text.size() && (text[i] & 0xC0) == 0x80; ++i) code = code << 6 | (text[i] & 0x3F);
    const bool no_character = (code >= 0xFDD0 && code <= 0xFDEF) || (code & 0xFFFE) == 0xFFFE;
    if (code < 0x20 || (code >= 0x7F && code < 0xA0) || no_character) return true;
  }
  return false;
}

}  // namespace option_text

}  // namespace nowcastd
