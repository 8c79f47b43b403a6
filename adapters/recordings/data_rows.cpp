#include "adapters/recordings/data_rows.hpp"

#include <fmt/core.h>

#include "adapters/input_error.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMostNotes = 100;  // Lines below the data.

}  // namespace

DataRows::DataRows(const std::string& path, const FileOptions& options)
    : file_(path), heading_(file_, options), epoch_per_second_(options.stamps.epoch_per_second) {}

void DataRows::restart() {
  file_.rewind();
  for (std::size_t read = 0; read < heading_.first_data_row && file_.next();) ++read;
  rows_ = totals_ = notes_line_ = cut_line_ = 0;
}

bool DataRows::has_right_width() const {
  const std::vector<std::string_view>& cells = file_.cells();
  const std::size_t width = heading_.width;
  if (cells.size() < width) return cells.size() + 1 == width && heading_.columns[width - 1].name.empty();
  return heading_.has_unnamed_cells ||
         std::all_of(cells.begin() + width, cells.end(), [](std::string_view cell) { return cell.empty(); });
}

bool DataRows::read_stamp() {
  const bool is_there = std::ranges::max(heading_.time_columns) < file_.cells().size();
  stamp_ = is_there ? parse_stamp(heading_.stamp_text(file_.cells()), epoch_per_second_) : Stamp{};
  return static_cast<bool>(stamp_);
}

bool DataRows::is_total() const {
  const auto says_so = [](std::string_view cell) {
    const std::string word = letters_of(cell);
    return std::ranges::any_of(
        split("total grandtotal subtotal sum somm suma gesamt totaal average mean mittel max min", ' '),
        [&](std::string_view start) { return word.starts_with(start); });
  };
  return says_so(file_.cells()[0]) || (heading_.time_columns[0] < file_.cells().size() &&
                                       says_so(file_.cells()[heading_.time_columns[0]]));
}

/// Reads on to the end.
bool DataRows::only_notes_follow() {
  for (std::size_t count = 0; file_.next(); ++count) {
    if (count == kMostNotes || read_stamp()) return false;
  }
  return true;
}

std::string DataRows::complaint() const {
  const std::size_t count = file_.cells().size();
  const auto at = [&](std::size_t column) {
    return fmt::format("{}: line {}, column {}: ", file_.text().name(), file_.text().line_number(),
                       column + 1);
  };
  if (!has_right_width())
    return at(std::min(count, heading_.width)) +
           fmt::format("the row has {} cells and the header {}; complete or remove it", count,
                       heading_.width);
  if (std::ranges::max(heading_.time_columns) >= count)
    return at(count) + "the row ends before its time; complete or remove it";
  const std::string_view first = file_.cells()[heading_.time_columns[0]];
  if (first.find(':') <= 2 && parse_stamp(fmt::format("2000-01-01 {}", first)))
    return at(heading_.time_columns[0]) + excerpt(first) +
           " is a time of day with no date; add a column of dates, and name it first with --time-column";
  return at(heading_.time_columns[0]) + excerpt(heading_.stamp_text(file_.cells())) +
         " is not a time; write it like 2026-06-15T18:00:00Z, or name the right columns with --time-column";
}

bool DataRows::next() {
  while (file_.next()) {
    const std::vector<std::string_view>& cells = file_.cells();
    if (heading_.repeats(cells)) continue;
    if (read_stamp() && has_right_width()) {
      ++rows_;
      return true;
    }
    if (!stamp_ && rows_ > 0 && is_total()) {
      ++totals_;
    } else if (!has_right_width() && cells.size() < heading_.width && !file_.text().line_was_ended()) {
      cut_line_ = file_.text().line_number();
    } else {
      // A row whose time is garbled is no note, even if it is the last.
      const std::string fault = complaint();
      const std::string_view time =
          heading_.time_columns[0] < cells.size() ? cells[heading_.time_columns[0]] : "";
      const bool is_data = stamp_ || rows_ == 0 || (!time.empty() && has_right_width() && !cells[1].empty());
      notes_line_ = file_.text().line_number();
      if (is_data || !only_notes_follow()) throw InputError(fault);
    }
  }
  return false;
}

std::vector<std::string> DataRows::omissions() const {
  std::vector<std::string> sentences;
  if (totals_ > 0)
    sentences.push_back(fmt::format("ignoring {} row{} of totals", totals_, totals_ == 1 ? "" : "s"));
  if (notes_line_ > 0)
    sentences.push_back(fmt::format("ignoring line {} and all below it, which have no time", notes_line_));
  if (cut_line_ > 0) sentences.push_back(fmt::format("ignoring line {}, which is cut short", cut_line_));
  return sentences;
}

std::optional<double> DataRows::number(std::size_t column, char decimal) const {
  if (column < heading_.width)
    return column < file_.cells().size() ? parse_cell(file_.cells()[column], decimal) : kMissing;
  double sum = 0;
  for (const std::size_t part : heading_.columns[column].parts) {
    const std::optional<double> value = parse_cell(file_.cells()[part], decimal);
    if (!value) return std::nullopt;
    sum += *value;
  }
  return sum;
}

std::string DataRows::place(std::size_t column) const {
  if (column >= heading_.width) column = heading_.columns[column].parts[0];
  return fmt::format("{}: line {}, column {}: {}", file_.text().name(), file_.text().line_number(),
                     column + 1, excerpt(file_.cells()[column]));
}

void DecimalEvidence::add(const DataRows& rows, std::size_t column) {
  if (column >= std::min(rows.heading().width, rows.file().cells().size())) return;
  const std::string_view cell = rows.file().cells()[column];
  const auto [mark, certain] = decimal_mark_of(cell);
  bool& shown = mark == ',' ? comma_ : point_;
  if (mark == 0 || (shown && certain) || !parse_cell(cell, mark)) return;
  std::string& doubtful = mark == ',' ? doubtful_comma_ : doubtful_point_;
  shown = shown || certain;
  if (!certain && doubtful.empty()) doubtful = rows.place(column);
}

void DecimalEvidence::learn_from(const DecimalEvidence& other) {
  comma_ = comma_ || other.comma_;
  point_ = point_ || other.point_;
}

void DecimalEvidence::add(const DecimalEvidence& other) {
  learn_from(other);
  if (doubtful_comma_.empty()) doubtful_comma_ = other.doubtful_comma_;
  if (doubtful_point_.empty()) doubtful_point_ = other.doubtful_point_;
}

std::string DecimalEvidence::doubt(char separator) const {
  if (comma_ != point_) return {};
  // 1,234 is one or a thousand. So is 1.234, where commas do not separate the cells.
  return doubtful_comma_.empty() && separator == ';' ? doubtful_point_ : doubtful_comma_;
}

}  // namespace nowcastd
