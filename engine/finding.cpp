#include "engine/finding.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace nowcastd {

std::string rounded(double value) {
  std::array<char, 32> digits{};
  const int precision = std::abs(value) >= 999.5 ? 15 : 3;
  const double shown = precision == 3 ? value : std::round(value);
  return {digits.data(),
          std::to_chars(digits.begin(), digits.end(), shown, std::chars_format::general, precision).ptr};
}

}  // namespace nowcastd
