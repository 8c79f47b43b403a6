#pragma once

#include "adapters/recordings/csv_file.hpp"
#include "adapters/recordings/file_facts.hpp"
#include "adapters/recordings/file_options.hpp"

namespace nowcastd {

/// All that stands above a table's data: titles, the columns' names, and rows of units. A file with none has
/// its columns named by a known layout, or else by their numbers.
struct Heading {
  struct Column {
    std::string name;
    std::string bare_name;  ///< Without a unit in brackets.
    std::string unit;       ///< From those brackets, from a row of units, or from a legend.
    std::string statistic;  ///< How a logger made the values, such as `Avg` or `Max`.
    /// If it is not in the file: the columns that it is the sum of.
    std::vector<std::size_t> parts;
  };

  /// Reads the top of the file, and leaves it anywhere. Throws `InputError`.
  Heading(CsvFile& file, const FileOptions& options);

  /// By its name, with or without the unit, in any letter case. Or else by its number, from 1.
  std::optional<std::size_t> find(std::string_view name) const;

  /// The text of a row's stamp, joined from its columns.
  std::string stamp_text(const std::vector<std::string_view>& cells) const;

  /// Whether a row is one of the heading's own again, as in downloads that were joined.
  bool repeats(const std::vector<std::string_view>& cells) const;

  std::vector<Column> columns;
  std::size_t width = 0;  ///< How many of those are in the file.
  bool has_unnamed_cells =
      false;  ///< Its rows are longer than that, and cannot have been cut at decimal commas.
  std::vector<std::size_t> time_columns;
  std::string year;             ///< If the rows give only the day of the year.
  bool has_bare_hours = false;  ///< The time of day is 1 for 01:00, and not for 00:01.
  std::size_t header_line = 0;
  std::size_t first_data_row = 0;        ///< Counted from 0, without blank lines and comments.
  std::vector<std::string> first_cells;  ///< Of each of its rows.
  FileFacts facts;
};

}  // namespace nowcastd
