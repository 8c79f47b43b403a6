#include "adapters/recordings/heading.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <span>
#include <utility>

#include "adapters/input_error.hpp"
#include "adapters/recordings/column_names.hpp"
#include "adapters/recordings/known_layouts.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kRowsToSearch = 100;
constexpr std::size_t kMostColumns = 20'000;

using TopRows = std::span<const TopRow>;

bool is_number(const std::string& cell) {
  return known(parse_reading(replaced(cell, ",", ".")).value_or(kMissing));
}

bool is_header(const TopRow& row) {
  const auto is_data = [](const std::string& cell) { return static_cast<bool>(parse_stamp(cell)); };
  const auto words = std::ranges::count_if(
      row.cells, [](const std::string& cell) { return !cell.empty() && !is_number(cell); });
  return row.cells.size() > 1 && words > 0 && std::ranges::none_of(row.cells, is_data);
}

/// Whether a row that passes for a header only labels those below it.
bool is_caption(const TopRow& row, TopRows below) {
  return !names_time(row) &&
         (std::ranges::any_of(below, names_time) || std::ranges::count(row.cells, "") > 1);
}

/// Whether a row holds the values of the keys above it, as in NSRDB's files, and so nothing of the columns.
bool gives_position(const TopRow& keys, const TopRow& row) {
  const std::size_t i = std::ranges::find(keys.cells, "latitude", letters_of) - keys.cells.begin();
  return i < std::min(keys.cells.size(), row.cells.size()) && is_number(row.cells[i]);
}

/// Those of the rows `above` a header that say more of its columns.
std::vector<TopRow> upper_heading(TopRows above, const TopRow& header) {
  const std::size_t width = header.cells.size();
  const bool has_twins = std::set(header.cells.begin(), header.cells.end()).size() < width;
  std::vector<TopRow> found;
  for (std::size_t i = above.size(); width > 2 && i-- > 0 && is_header(above[i]);) {
    if (i > 0 && gives_position(above[i - 1], above[i])) break;
    // Between spaces, a row with gaps looks like a title, so it counts only where names need telling apart.
    const bool is_ragged = above[i].cells.size() != width;
    if (is_ragged && (header.starts.empty() || !has_twins)) break;
    found.insert(found.begin(), is_ragged ? lined_up(above[i], header) : above[i]);
  }
  return found;
}

bool has_bare_hours(const Heading& heading, TopRows data) {
  const std::size_t clock = heading.time_columns.back();
  const auto is_past_day = [&](const TopRow& row) {
    return clock < row.cells.size() && parse_reading(row.cells[clock]).value_or(0) > 24;
  };
  return names_hour(heading.columns[clock]) && std::ranges::none_of(data, is_past_day);
}

/// Returns whether they were found.
bool choose_time_columns(Heading& heading, const FileOptions& options, const TopRow* data) {
  std::vector<std::size_t>& chosen = heading.time_columns;
  chosen =
      options.time_columns.empty() ? usual_time_columns(heading.columns, data) : std::vector<std::size_t>{};
  for (const std::string& name : options.time_columns)
    chosen.push_back(heading.find(name).value_or(SIZE_MAX));
  if (std::ranges::any_of(chosen, [&](std::size_t i) { return i >= heading.columns.size(); })) chosen.clear();
  return !chosen.empty();
}

bool has_stamp(const Heading& heading, const TopRow& row) {
  return std::ranges::max(heading.time_columns) < row.cells.size() &&
         parse_stamp(heading.stamp_text({row.cells.begin(), row.cells.end()}));
}

bool has_unnamed_cells(TopRows data, std::size_t width, char separator) {
  const auto is_as_wide = [&](const TopRow& row) { return row.cells.size() == data[0].cells.size(); };
  const auto has_point = [](const std::string& cell) {
    return is_number(cell) && cell.find('.') != std::string::npos;
  };
  return data.size() > 2 && data[0].cells.size() > width &&
         std::ranges::all_of(data.first(data.size() - 1), is_as_wide) &&
         (separator != ',' || std::ranges::any_of(data[0].cells, has_point));
}

/// Whether rows that begin with a date are only a title, or a short table above the real header.
bool is_dated_title(const Heading& heading, TopRows data) {
  const auto is_real_header = [](const TopRow& row) { return is_header(row) && names_time(row); };
  return data.size() > 2 &&
         (!has_stamp(heading, data[1]) || std::ranges::any_of(data.first(data.size() / 2), is_real_header));
}

bool find_header(TopRows rows, const FileOptions& options, char separator, Heading& heading) {
  for (auto header = rows.begin(); header != rows.end(); ++header) {
    if (!is_header(*header)) continue;
    const auto data = std::find_if(header + 1, rows.end(), [](const TopRow& row) {
      return !is_header(row) || std::ranges::any_of(row.cells, is_number);
    });
    const TopRow* first = data == rows.end() ? nullptr : &*data;
    // A title may look like a header, but is not as wide as the data.
    if (first != nullptr && header->cells.size() + 1 < first->cells.size() && header + 1 != data) continue;
    if (options.time_columns.empty() && header + 1 != data && is_caption(*header, {header + 1, data}))
      continue;
    heading.columns = columns_of(*header);
    if (!choose_time_columns(heading, options, first) || has_stamp(heading, *header)) continue;
    if (options.time_columns.empty() && !names_time(*header) && is_dated_title(heading, {data, rows.end()}))
      continue;

    for (const std::size_t column : heading.time_columns)
      heading.facts.read_time_column(header->cells[column]);
    heading.has_bare_hours = has_bare_hours(heading, {data, rows.end()});
    std::vector<TopRow> all = upper_heading({rows.begin(), header}, *header);
    const TopRow& own = *all.insert(all.end(), header, data);
    const Columns as_named = std::exchange(heading.columns, columns_of(all, own));
    heading.columns.resize(std::max(heading.columns.size(), as_named.size()));
    for (const std::size_t column : heading.time_columns) heading.columns[column] = as_named[column];
    heading.width = heading.columns.size();
    heading.has_unnamed_cells = has_unnamed_cells({data, rows.end()}, heading.width, separator);
    heading.header_line = header->line;
    heading.first_data_row = data - rows.begin();
    for (auto row = rows.begin(); row != data; ++row) heading.first_cells.push_back(row->cells[0]);
    return true;
  }
  return false;
}

/// The data starts at the first of two rows in a row that have a time.
bool find_bare_rows(TopRows rows, const FileOptions& options, Heading& heading) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    number_columns(rows[i].cells.size(), heading);
    if (heading.width < 2 || !choose_time_columns(heading, options, &rows[i])) continue;
    if (!has_stamp(heading, rows[i]) || !has_stamp(heading, rows[std::min(i + 1, rows.size() - 1)])) continue;
    heading.header_line = rows[i].line;
    heading.first_data_row = i;
    return true;
  }
  return false;
}

/// Adds the comment that stands above the table and is as wide, if the table has no header of its own.
void add_commented_header(const CsvFile& file, std::vector<TopRow>& rows) {
  const std::size_t width = rows[rows.size() / 2].cells.size();
  const auto first = std::ranges::find(rows, width, [](const TopRow& row) { return row.cells.size(); });
  const auto below = file.comments().lower_bound(first->line);
  if (is_header(*first) || below == file.comments().begin()) return;
  const auto& [line, text] = *std::prev(below);
  if (TopRow header{line, file.cells_of(text)}; header.cells.size() == width)
    rows.insert(first, std::move(header));
}

/// PVGIS gives the direct, diffuse and reflected light on a plane apart.
void add_sum_of_components(Heading& heading) {
  Heading::Column sum{"G(i)", "G(i)", "W/m2"};
  for (const char* name : {"Gb(i)", "Gd(i)", "Gr(i)"}) {
    if (const std::optional<std::size_t> part = heading.find(name)) sum.parts.push_back(*part);
  }
  if (sum.parts.size() == 3 && !heading.find(sum.name)) heading.columns.push_back(sum);
}

}  // namespace

Heading::Heading(CsvFile& file, const FileOptions& options) {
  std::vector<TopRow> rows;
  while (rows.size() < kRowsToSearch && file.next()) {
    if (file.cells().size() > kMostColumns) file.fail(kMostColumns, "more than the limit of 20,000 columns");
    rows.push_back({file.text().line_number(), {file.cells().begin(), file.cells().end()}, file.starts()});
  }
  if (rows.empty())
    throw InputError(file.text().name() + " is empty; it needs a header such as time,ghi and rows of data");
  if (options.time_columns.empty() && read_known_layout(rows, *this)) return;

  add_commented_header(file, rows);
  if (!find_header(rows, options, file.separator(), *this) && !find_bare_rows(rows, options, *this)) {
    throw InputError(fmt::format(
        "{}: line {}, column 1: found no header with a time column; give the column's name or number with "
        "--time-column, or add a header such as time,ghi",
        file.text().name(), rows[0].line));
  }
  const auto is_comment = [&](const TopRow& row) { return file.comments().contains(row.line); };
  first_data_row -= std::ranges::count_if(std::span(rows).first(first_data_row), is_comment);
  std::vector<TopRow> titles;
  for (const auto& [line, text] : file.comments()) {
    if (line <= header_line) titles.push_back({line, {text}});
  }
  std::ranges::copy_if(rows, std::back_inserter(titles),
                       [&](const TopRow& row) { return row.line < header_line; });
  facts.read_titles(titles);
  read_legend(titles, columns);
  add_sum_of_components(*this);
}

std::optional<std::size_t> Heading::find(std::string_view name) const {
  for (const auto part : {&Column::name, &Column::bare_name}) {
    const auto found = std::ranges::find_if(
        columns, [&](const Column& column) { return equal_ignoring_case(column.*part, name); });
    if (found != columns.end()) return found - columns.begin();
  }
  const double number = parse_reading(name).value_or(0);
  return number >= 1 && number <= columns.size() && number == std::floor(number)
             ? std::optional<std::size_t>(number - 1)
             : std::nullopt;
}

std::string Heading::stamp_text(const std::vector<std::string_view>& cells) const {
  const std::size_t count = time_columns.size();
  const auto part = [&](std::size_t i) { return i < count ? cells[time_columns[i]] : ""; };
  // DWD's hours, as in 2023060907 or 2023060907:10, would pass for seconds since 1970.
  if (count == 1 && columns[time_columns[0]].name == "MESS_DATUM")
    return fmt::format("{:0<12}", replaced(part(0), ":", ""));
  if (count == 1) return std::string(part(0));
  if (count >= 4)
    return fmt::format("{}-{}-{} {}:{:0>2}:{:0>2}", part(0), part(1), part(2), part(3), part(4), part(5));

  // As HHMM it may have lost its leading zeros.
  const bool is_hour = has_bare_hours && part(count - 1).size() <= 2;
  const std::string clock = fmt::format("{}{}", part(count - 1), is_hour ? "00" : "");
  if (count == 2 && year.empty()) return fmt::format("{} {:0>4}", part(0), clock);
  const std::optional<Time> new_year =
      parse_stamp(fmt::format("{}-1-1", year.empty() ? part(0) : year)).day_first;
  const double day = parse_reading(part(count - 2)).value_or(0);
  if (!new_year || !(day >= 1 && day <= 366)) return fmt::format("{} {} {}?", part(0), part(1), clock);
  return fmt::format("{} {:0>4}", format_time(*new_year + 24h * static_cast<int>(day - 1)).substr(0, 10),
                     clock);
}

bool Heading::repeats(const std::vector<std::string_view>& cells) const {
  const auto is_stamp = [&](std::size_t i) {
    return i < cells.size() && cells[i].find_first_of("0123456789") != std::string_view::npos;
  };
  return std::ranges::count(first_cells, cells[0]) > 0 &&
         !(cells.size() >= width && is_stamp(time_columns[0]) && parse_stamp(stamp_text(cells)));
}

}  // namespace nowcastd
