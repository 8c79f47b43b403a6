#pragma once

#include <string_view>

namespace nowcastd {

/// A file of `assets/`, or `chart.js`, as built into the program. Empty if there is no such file.
std::string_view asset(std::string_view name);

}  // namespace nowcastd
