#pragma once

#include "adapters/recordings/heading.hpp"

namespace nowcastd {

/// The rows of a table that hold data: not its heading, its totals or the notes below it. All complaints are
/// `InputError`s.
class DataRows {
 public:
  DataRows(const std::string& path, const FileOptions& options);

  const Heading& heading() const { return heading_; }
  const CsvFile& file() const { return file_; }

  /// Call before each pass.
  void restart();
  /// False at the end.
  bool next();
  /// A sentence on each kind of line that the last whole pass left out.
  std::vector<std::string> omissions() const;

  /// The row's time as it is written.
  const Stamp& stamp() const { return stamp_; }
  /// Missing if the cell says so, and nothing if it holds no number.
  std::optional<double> number(std::size_t column, char decimal) const;
  /// The file, line and column, and the cell's text.
  std::string place(std::size_t column) const;

 private:
  bool has_right_width() const;
  bool read_stamp();
  bool is_total() const;
  bool only_notes_follow();
  std::string complaint() const;

  CsvFile file_;
  Heading heading_;
  std::optional<std::int64_t> epoch_per_second_;
  Stamp stamp_;
  std::size_t rows_ = 0;
  std::size_t totals_ = 0;
  std::size_t notes_line_ = 0;  ///< 0 for none, as is the next.
  std::size_t cut_line_ = 0;
};

/// What some numbers show of their decimal mark.
class DecimalEvidence {
 public:
  void add(const DataRows& rows, std::size_t column);
  void add(const DecimalEvidence& other);
  /// Takes only what is certain.
  void learn_from(const DecimalEvidence& other);

  char mark() const { return comma_ && !point_ ? ',' : '.'; }
  /// The place of a number that the others do not explain, or else empty.
  std::string doubt(char separator) const;

 private:
  bool comma_ = false;
  bool point_ = false;
  std::string doubtful_comma_;  ///< The place of the first, as is the next.
  std::string doubtful_point_;
};

}  // namespace nowcastd
