#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nowcastd {

/// A finite number, NaN for an empty text or a word that means "no value", or else nothing.
std::optional<double> parse_reading(std::string_view text);

/// The same for a cell of a table, with this `decimal` mark, and any marks between its thousands.
std::optional<double> parse_cell(std::string_view text, char decimal);

struct DecimalMark {
  char mark = 0;         ///< A point or a comma, or 0 if the text has neither.
  bool certain = false;  ///< False if it might separate thousands, as in 1,234.
};
DecimalMark decimal_mark_of(std::string_view text);

inline constexpr std::size_t kLongestValue = 24;
/// Writes a finite `value` with exactly two decimals, and returns the end.
char* write_value(char* out, double value);
void append_value(std::string& out, double value);

/// The name of a quantile, such as `p10` or `p2.5`.
std::string quantile_name(double percent);

}  // namespace nowcastd
