#pragma once

#include <string>
#include <string_view>

namespace nowcastd {

/// For a unit that is not one of irradiance, power or energy.
inline constexpr std::string_view kOtherUnit = "other";

/// A unit as a heading may have it, such as `[W/m^2]` or `kwh`, as a configuration names it. Empty if the
/// text is no known unit.
std::string_view plain_unit(std::string_view text);

}  // namespace nowcastd
