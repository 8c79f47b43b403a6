#include "adapters/recordings/csv_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "adapters/input_error.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kLinesToSample = 200;

/// An empty row, a ruled line, a comment, or a spreadsheet's hint at the separator.
bool says_nothing(std::string_view line) {
  return line.find_first_not_of({",;\t| \"\0-=", 9}) == std::string_view::npos || line.starts_with('#') ||
         line.starts_with("sep=") || line.starts_with("\"sep=");
}

void split_at_spaces(std::string_view line, std::vector<std::string_view>& cells) {
  constexpr std::string_view kBlanks(" \0", 2);  // A logger that loses power leaves zeros in its file.
  for (std::size_t end = 0, start = 0;
       (start = line.find_first_not_of(kBlanks, end)) != std::string_view::npos;) {
    end = std::min(line.find_first_of(kBlanks, start), line.size());
    cells.push_back(line.substr(start, end - start));
  }
}

/// Unquotes in place. A quote counts only at the start of a cell. Returns false if one is never closed.
bool split_cells(std::string& line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  if (separator == ' ') {
    split_at_spaces(line, cells);
    return true;
  }
  bool quoted = false;
  std::size_t start = 0;
  std::size_t written = 0;
  const auto cell = [&] { return trim(std::string_view(line).substr(start, written - start)); };
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c == '"' && quoted && i + 1 < line.size() && line[i + 1] == '"') {
      line[written++] = line[i++];
    } else if (c == '"' && (quoted || cell().empty())) {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      cells.push_back(cell());
      start = written;
    } else {
      line[written++] = c;
    }
  }
  cells.push_back(cell());
  return !quoted;
}

}  // namespace

CsvFile::CsvFile(const std::string& path) : file_(path) { detect_separator(); }

/// The separator that cuts most rows into one number of cells. A comma comes last, as it may be a decimal
/// one.
void CsvFile::detect_separator() {
  std::vector<std::string> lines;
  while (lines.size() < kLinesToSample && file_.next(line_)) {
    if (line_.starts_with('#') && comments_.size() < kLinesToSample)
      comments_.emplace(file_.line_number(), trim(line_.substr(1)));
    if (!says_nothing(line_)) lines.push_back(line_);
  }
  file_.rewind();

  std::size_t best = 0;
  for (const char candidate : {';', '\t', '|', ',', ' '}) {
    if (candidate == ' ' && (best > 1 || 2 * best >= lines.size())) break;
    std::map<std::size_t, std::size_t> widths;
    for (std::string line : lines) {
      if (split_cells(line, candidate, cells_) && cells_.size() > 1) ++widths[cells_.size()];
    }
    for (const auto& [width, count] : widths) {
      if (count <= (candidate == ',' ? best + best / 2 : best)) continue;
      best = count;
      separator_ = candidate;
    }
  }
  cells_.clear();
}

std::vector<std::string> CsvFile::cells_of(std::string line) const {
  std::vector<std::string_view> cells;
  split_cells(line, separator_, cells);
  return {cells.begin(), cells.end()};
}

std::vector<std::size_t> CsvFile::starts() const {
  if (separator_ != ' ') return {};
  std::vector<std::size_t> found(cells_.size());
  std::ranges::transform(cells_, found.begin(),
                         [&](std::string_view cell) { return cell.data() - line_.data(); });
  return found;
}

bool CsvFile::next() {
  while (file_.next(line_)) {
    if (says_nothing(line_)) continue;
    // A quoted cell may go on over some lines.
    std::string whole = line_.find('"') == std::string::npos ? "" : line_;
    std::string more;
    for (int joined = 0; !split_cells(line_, separator_, cells_); ++joined) {
      if (joined == 5 || !file_.next(more))
        fail(cells_.size() - 1, "a quote in or before this line is never closed");
      line_ = whole.append(" ").append(more);
    }
    return true;
  }
  return false;
}

void CsvFile::fail(std::size_t column, const std::string& problem) const {
  throw InputError(
      fmt::format("{}: line {}, column {}: {}", file_.name(), file_.line_number(), column + 1, problem));
}

}  // namespace nowcastd
