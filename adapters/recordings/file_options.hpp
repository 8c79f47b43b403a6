#pragma once

#include <vector>

#include "adapters/text/stamps.hpp"

namespace nowcastd {

/// What files do not say about themselves. Whatever is left empty is worked out, or refused if it cannot be.
struct FileOptions {
  StampFormat stamps;
  /// A stamp; a date and a clock; a year, its day and a clock; or Y, M, D, h, m.
  std::vector<std::string> time_columns;
  std::optional<char> decimal;
  std::string sensor_column;  ///< Of a long table, as is the next.
  std::string value_column;
};

}  // namespace nowcastd
