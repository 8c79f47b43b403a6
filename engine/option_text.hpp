#pragma once

#include <array>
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

}  // namespace option_text

}  // namespace nowcastd
