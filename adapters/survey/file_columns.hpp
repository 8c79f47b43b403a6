#pragma once

#include <functional>

#include "adapters/recordings/timed_table.hpp"
#include "adapters/survey/column_meaning.hpp"

namespace nowcastd {

inline constexpr std::string_view kNotNamed = "not named by --column";

/// One column of a wide table, or one name of a long one, with its values.
struct FileColumn {
  struct Cell {
    Time day_first;  ///< As they are written, or `kNever`.
    Time month_first;
    double value;

    Time written(DateOrder order) const { return order == DateOrder::kMonthFirst ? month_first : day_first; }
  };

  Heading::Column heading;
  std::string key;  ///< What a sensor's `column` calls it: its name, or its number if it shares that.
  Meaning meaning;
  std::vector<Cell> cells;  ///< Those with a number. Of a long file, only every `stride`th.
  std::size_t stride = 1;
  std::size_t count = 0;  ///< Before that thinning.
  std::size_t texts = 0;  ///< Cells that are no numbers, and the place of the first.
  std::string first_text;
  RowOrder steps;  ///< Between its first values.
  DecimalEvidence decimals;
};

/// What some files hold, as far as it bears on how to read them.
struct FileColumns {
  /// Gives a column's meaning from its heading and its number. Only columns that may be wanted get their
  /// values.
  using Interpreter = std::function<Meaning(const Heading::Column&, std::size_t number)>;

  /// Further files add to the first one's columns, by their names. Throws `InputError`.
  FileColumns(std::span<const std::string> paths, const FileOptions& options, const Interpreter& interpret);

  std::string name;
  Heading heading;
  char separator = ',';
  char decimal = '.';
  std::string sensor_column;  ///< Of a long table, as is the next.
  std::string value_column;
  std::vector<FileColumn> columns;
  DateEvidence dates;
  std::size_t rows = 0;
  bool has_local_times = false;
  Duration first_offset{};  ///< From UTC, if the stamps have one.
  DecimalEvidence decimals;

 private:
  using Places = std::vector<std::pair<std::size_t, std::size_t>>;  ///< In a file, and in `columns`.

  std::size_t find_or_add(const Heading::Column& column, std::size_t number, const Interpreter& interpret);
  void each_cell(DataRows& file, const Interpreter& interpret, bool may_add,
                 const std::function<void(FileColumn&, std::size_t column)>& use);
  void add_value(const DataRows& file, FileColumn& column, std::size_t at);

  std::map<std::string, std::size_t, std::less<>> by_key_;
  std::size_t kept_ = 0;
};

}  // namespace nowcastd
