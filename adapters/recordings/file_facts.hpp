#pragma once

#include <span>

#include "engine/numeric.hpp"
#include "engine/options.hpp"

namespace nowcastd {

/// One of the rows at the top of a file.
struct TopRow {
  std::size_t line = 0;
  std::vector<std::string> cells;
  std::vector<std::size_t> starts;  ///< Of the cells in the line, if spaces separate them.
};

/// What a file says about itself, apart from its columns. All of it may be absent.
struct FileFacts {
  std::string layout;  ///< The name of a known one.
  Location location{kMissing, kMissing, kMissing};
  std::string zone;  ///< As `TimeZone::parse` takes it.
  std::optional<Label> label;
  Duration interval{};
  Surface surface{kMissing, kMissing};

  /// From the titles and comments above a table.
  void read_titles(std::span<const TopRow> titles);
  /// From a name like `MST` or `Time (UTC+1)`.
  void read_time_column(std::string_view name);
};

}  // namespace nowcastd
