#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace nowcastd {

std::string_view trim(std::string_view text);

bool equal_ignoring_case(std::string_view a, std::string_view b);

/// Foreign text made safe for a log line or a terminal: quoted, shortened, with control bytes escaped.
std::string excerpt(std::string_view text);

/// `; did you mean "x"?` if one of `choices` is a likely slip away from `word`, or else nothing.
std::string suggestion(std::string_view word, std::span<const std::string_view> choices);

/// As a JSON string, with invalid UTF-8 replaced.
std::string json_string(std::string_view text);

/// Quoted if need be, and with a `'` before anything that a spreadsheet would run as a formula.
std::string csv_cell(std::string_view text);

std::vector<std::string_view> split(std::string_view text, char separator);

std::string replaced(std::string_view text, std::string_view from, std::string_view to);

/// Only the ASCII letters, in lower case, so that `Date/Time` and `date_time` are one name.
std::string letters_of(std::string_view text);

}  // namespace nowcastd
