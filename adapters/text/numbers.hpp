#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nowcastd {

/// A finite number, NaN for an empty text or a word that means "no value", or else nothing.
std::optional<double> parse_reading(std::string_view text);

/// Appends a finite `value` with exactly two decimals.
void append_value(std::string& out, double value);

/// The name of a quantile, such as `p10` or `p2.5`.
std::string quantile_name(double percent);

}  // namespace nowcastd
