#include "adapters/recordings/csv_file.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "adapters/input_error.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {

CsvFile::CsvFile(std::string path) : path_(std::move(path)), stream_(path_, std::ios::binary) {
  if (!stream_)
    throw InputError(fmt::format("cannot read {}: {}", path_, std::generic_category().message(errno)));
  std::error_code error;
  if (std::filesystem::is_directory(path_, error))
    throw InputError(path_ + " is a folder; name the files in it");
  if (std::filesystem::is_regular_file(path_, error)) bytes_ = std::filesystem::file_size(path_, error);
}

bool CsvFile::next() {
  while (std::getline(stream_, line_)) {
    bytes_read_ += line_.size() + 1;
    if (line_number_++ == 0 && line_.starts_with("\xef\xbb\xbf")) line_.erase(0, 3);
    if (line_.find_first_not_of(", \t\r") == std::string::npos) continue;
    split();
    return true;
  }
  return false;
}

void CsvFile::split() {
  cells_.clear();
  bool quoted = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line_.size(); ++i) {
    if (i < line_.size() && line_[i] == '"') quoted = !quoted;
    if (i < line_.size() && (quoted || line_[i] != ',')) continue;
    if (quoted) fail(cells_.size(), "a quote is never closed");
    std::string_view cell = trim(std::string_view(line_).substr(start, i - start));
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') cell = cell.substr(1, cell.size() - 2);
    cells_.push_back(cell);
    start = i + 1;
  }
}

void CsvFile::fail(std::size_t column, const std::string& problem) const {
  throw InputError(fmt::format("{}: line {}, column {}: {}", path_, line_number_, column + 1, problem));
}

}  // namespace nowcastd
