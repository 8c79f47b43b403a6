#pragma once

#include <map>
#include <string>
#include <vector>

namespace nowcastd {

/// A folder that is removed with its contents.
class TempDir {
 public:
  TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;
  ~TempDir();

  std::string path(const std::string& name) const { return root_ + "/" + name; }
  /// Returns the file's path.
  std::string write(const std::string& name, std::string_view content) const;

 private:
  std::string root_;
};

std::string source_path(const std::string& relative);

std::string read_file(const std::string& path);

struct CsvRow {
  std::map<std::string, std::string> cells;

  const std::string& text(const std::string& column) const { return cells.at(column); }
  double operator[](const std::string& column) const { return std::stod(text(column)); }
};

/// For files with no quoted cells.
std::vector<CsvRow> read_csv(const std::string& path);

}  // namespace nowcastd
