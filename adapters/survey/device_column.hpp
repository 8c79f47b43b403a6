#pragma once

#include "adapters/survey/file_columns.hpp"

namespace nowcastd {

/// If each time comes in several rows: the name of the column that tells whose row each is. Otherwise empty.
std::string find_device_column(const std::string& path, const FileOptions& options, const FileColumns& file);

}  // namespace nowcastd
