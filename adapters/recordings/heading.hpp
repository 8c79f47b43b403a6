#pragma once

#include "adapters/recordings/csv_file.hpp"
#include "adapters/recordings/file_options.hpp"

namespace nowcastd {

/// All that stands above a table's data: titles, the columns' names, and rows of units.
struct Heading {
  struct Column {
    std::string name;
    std::string bare_name;  ///< Without a unit in brackets.
    std::string unit;       ///< From those brackets, or from a row of units.
    bool averaged = false;  ///< A logger's heading says so.
  };

  /// Reads the top of the file, and leaves it anywhere. Throws `InputError`.
  Heading(CsvFile& file, const FileOptions& options);

  /// By its name, with or without the unit, in any letter case.
  std::optional<std::size_t> find(std::string_view name) const;

  /// The text of a row's stamp, joined from its columns.
  std::string stamp_text(const std::vector<std::string_view>& cells) const;

  /// Whether a row is one of the heading's own again, as in downloads that were joined.
  bool repeats(const std::vector<std::string_view>& cells) const;

  std::vector<Column> columns;
  std::vector<std::size_t> time_columns;
  std::size_t header_line = 0;
  std::size_t last_line = 0;
  std::vector<std::string> first_cells;  ///< Of each of its rows.
};

}  // namespace nowcastd
