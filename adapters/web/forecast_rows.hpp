#pragma once

#include <string>
#include <vector>

namespace nowcastd {

/// Adds a JSON object for each horizon of a forecast message, with absolute times. Its `value` repeats the
/// figure named by `value`: `mean`, or a quantile. Throws `ApiError` if there is no such figure.
void append_rows(std::string_view forecast_json, const std::string& value, std::vector<std::string>& rows);

}  // namespace nowcastd
