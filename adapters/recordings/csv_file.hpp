#pragma once

#include <map>
#include <vector>

#include "adapters/text/text_file.hpp"

namespace nowcastd {

/// Splits a file into rows of cells, one row at a time. The separator is told from the first rows.
class CsvFile {
 public:
  /// Throws `InputError`, as does `next`.
  explicit CsvFile(const std::string& path);

  /// Moves to the next row that is neither blank nor a comment. False at the end.
  bool next();
  void rewind() { file_.rewind(); }

  /// Unquoted and trimmed. Valid until the next row.
  const std::vector<std::string_view>& cells() const { return cells_; }

  /// Throws `InputError` about a cell of the current row, counted from 0.
  [[noreturn]] void fail(std::size_t column, const std::string& problem) const;

  /// Where each cell starts in its line. Empty unless spaces separate them.
  std::vector<std::size_t> starts() const;

  /// Those near the top, by their lines, without their `#`.
  const std::map<std::size_t, std::string>& comments() const { return comments_; }
  std::vector<std::string> cells_of(std::string line) const;

  /// A space stands for any run of them.
  char separator() const { return separator_; }
  const TextFile& text() const { return file_; }

 private:
  void detect_separator();

  TextFile file_;
  char separator_ = ',';
  std::map<std::size_t, std::string> comments_;
  std::string line_;
  std::vector<std::string_view> cells_;
};

}  // namespace nowcastd
