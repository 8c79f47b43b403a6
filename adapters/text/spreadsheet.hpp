#pragma once

#include "adapters/text/text_file.hpp"

namespace nowcastd {

/// For each part of a workbook once it is inflated, and for the text that is made of it.
inline constexpr std::size_t kMaxSheetSize = 256 << 20;

/// The largest sheet of an .xlsx workbook as CSV, with its dates in ISO 8601. `name` is for errors, which are
/// `InputError`s.
TemporaryFile sheet_as_csv(int descriptor, const std::string& name, std::size_t limit = kMaxSheetSize);

}  // namespace nowcastd
