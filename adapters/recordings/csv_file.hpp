#pragma once

#include <cstdint>
#include <fstream>
#include <string>
#include <vector>

namespace nowcastd {

/// Splits a file into rows of cells, one row at a time.
class CsvFile {
 public:
  /// Throws `InputError`, as does `next`.
  explicit CsvFile(std::string path);

  /// Moves to the next row that is not blank. False at the end.
  bool next();

  /// Unquoted and trimmed. Valid until the next row.
  const std::vector<std::string_view>& cells() const { return cells_; }

  /// Throws `InputError` about a cell of the current row, counted from 0.
  [[noreturn]] void fail(std::size_t column, const std::string& problem) const;

  const std::string& path() const { return path_; }
  std::uint64_t bytes_read() const { return bytes_read_; }
  std::uint64_t bytes() const { return bytes_; }  ///< 0 if unknown.

 private:
  void split();

  std::string path_;
  std::ifstream stream_;
  std::string line_;
  std::size_t line_number_ = 0;
  std::vector<std::string_view> cells_;
  std::uint64_t bytes_read_ = 0;
  std::uint64_t bytes_ = 0;
};

}  // namespace nowcastd
