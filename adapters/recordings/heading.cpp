#include "adapters/recordings/heading.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>

#include "adapters/input_error.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kRowsToSearch = 100;

using Columns = std::vector<Heading::Column>;

struct Row {
  std::size_t line;
  std::vector<std::string> cells;
};

bool is_number(const std::string& cell) {
  return known(parse_reading(replaced(cell, ",", ".")).value_or(kMissing));
}

bool is_header(const Row& row) {
  const auto is_data = [](const std::string& cell) { return static_cast<bool>(parse_stamp(cell)); };
  const auto words = std::ranges::count_if(
      row.cells, [](const std::string& cell) { return !cell.empty() && !is_number(cell); });
  return row.cells.size() > 1 && words > 0 && std::ranges::none_of(row.cells, is_data);
}

Heading::Column column_named(const std::string& name) {
  Heading::Column column{name, name};
  const std::size_t open = name.find_last_of("([");
  if (open != std::string::npos && (name.ends_with(')') || name.ends_with(']'))) {
    column.bare_name = trim(name.substr(0, open));
    column.unit = name.substr(open + 1, name.size() - open - 2);
  }
  return column;
}

Columns columns_of(const Row& header) {
  Columns columns(header.cells.size());
  std::ranges::transform(header.cells, columns.begin(), column_named);
  return columns;
}

std::optional<std::size_t> find_any(const Columns& columns, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (letters_of(columns[i].bare_name) == name) return i;
    }
  }
  return std::nullopt;
}

/// Empty if the names suggest none.
std::vector<std::size_t> usual_time_columns(const Columns& columns, const Row* data) {
  const auto year = find_any(columns, {"year", "yyyy"});
  const auto clock = find_any(
      columns, {"time", "timeutc", "hhmm", "hora", "horautc", "heure", "uhrzeit", "zeit", "ora", "tijd"});
  const auto stamp =
      find_any(columns, {"timestamp", "datetime", "timestamputc", "datetimeutc", "utc", "ts", "tmstamp",
                         "zeitstempel", "horodatage", "epoch", "unixtime", "periodend", "fechahora",
                         "datahora", "date", "dateutc", "datum", "data", "fecha"});
  const auto lacks_clock = [&](std::size_t i) {
    return data != nullptr && i < data->cells.size() && !parse_stamp(data->cells[i]).has_clock;
  };
  if (stamp && !lacks_clock(*stamp)) return {*stamp};
  if (clock && !lacks_clock(*clock) && !stamp) return {*clock};
  if (stamp) return {*stamp, clock.value_or(*stamp + 1)};
  if (const auto day = find_any(columns, {"doy", "dayofyear", "jday"}); year && day)
    return {*year, *day, clock.value_or(*day + 1)};

  std::vector<std::size_t> parts;
  for (const auto part : {year, find_any(columns, {"month"}), find_any(columns, {"day"}),
                          find_any(columns, {"hour"}), find_any(columns, {"minute", "min"})}) {
    if (part) parts.push_back(*part);
  }
  if (parts.size() == 5) return parts;
  if (clock) return {*clock};
  return data != nullptr && !lacks_clock(0) && !is_number(data->cells[0]) ? std::vector<std::size_t>{0}
                                                                          : std::vector<std::size_t>{};
}

/// Whether a row that passes for a header only labels the one below it.
bool is_caption(const Row& row, const Row& below) {
  const auto names_time = [](const Row& one) {
    return !usual_time_columns(columns_of(one), nullptr).empty();
  };
  return !names_time(row) && (names_time(below) || std::ranges::count(row.cells, "") > 1);
}

/// The first row under the names holds the units, and any may say how a logger made the values.
void read_subheadings(std::span<const Row> rows, Columns& columns) {
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < std::min(row.cells.size(), columns.size()); ++i) {
      if (&row == rows.data() && columns[i].unit.empty()) columns[i].unit = row.cells[i];
      columns[i].averaged = columns[i].averaged || row.cells[i] == "Avg";
    }
  }
}

std::vector<std::size_t> chosen_time_columns(const Heading& heading, const FileOptions& options,
                                             const Row* data) {
  std::vector<std::size_t> chosen =
      options.time_columns.empty() ? usual_time_columns(heading.columns, data) : std::vector<std::size_t>{};
  for (const std::string& name : options.time_columns)
    chosen.push_back(heading.find(name).value_or(heading.columns.size()));
  if (std::ranges::any_of(chosen, [&](std::size_t i) { return i >= heading.columns.size(); })) chosen.clear();
  return chosen;
}

}  // namespace

Heading::Heading(CsvFile& file, const FileOptions& options) {
  std::vector<Row> rows;
  while (rows.size() < kRowsToSearch && file.next())
    rows.push_back({file.text().line_number(), {file.cells().begin(), file.cells().end()}});
  if (rows.empty())
    throw InputError(file.text().name() + " is empty; it needs a header such as time,ghi and rows of data");

  for (auto header = rows.begin(); header != rows.end() && time_columns.empty(); ++header) {
    if (!is_header(*header)) continue;
    const auto data = std::find_if(header + 1, rows.end(), [](const Row& row) {
      return !is_header(row) || std::ranges::any_of(row.cells, is_number);
    });
    // A title may look like a header, but is not as wide as the data.
    if (data != rows.end() && header->cells.size() + 1 < data->cells.size() && header + 1 != data) continue;
    if (options.time_columns.empty() && header + 1 != data && is_caption(*header, header[1])) continue;
    columns = columns_of(*header);
    time_columns = chosen_time_columns(*this, options, data == rows.end() ? nullptr : &*data);
    if (time_columns.empty()) continue;

    header_line = header->line;
    last_line = (data - 1)->line;
    for (auto row = rows.begin(); row != data; ++row) first_cells.push_back(row->cells[0]);
    read_subheadings({header + 1, data}, columns);
  }
  if (time_columns.empty()) {
    throw InputError(
        fmt::format("{}: line {}, column 1: found no header with a time column; name the column with "
                    "--time-column, or add a header such as time,ghi",
                    file.text().name(), rows[0].line));
  }
}

std::optional<std::size_t> Heading::find(std::string_view name) const {
  for (const auto part : {&Column::name, &Column::bare_name}) {
    const auto found = std::ranges::find_if(
        columns, [&](const Column& column) { return equal_ignoring_case(column.*part, name); });
    if (found != columns.end()) return found - columns.begin();
  }
  return std::nullopt;
}

std::string Heading::stamp_text(const std::vector<std::string_view>& cells) const {
  const auto part = [&](std::size_t i) { return cells[time_columns[i]]; };
  if (time_columns.size() == 1) return std::string(part(0));
  if (time_columns.size() >= 5)
    return fmt::format("{}-{}-{} {}:{:0>2}:{:0>2}", part(0), part(1), part(2), part(3), part(4),
                       time_columns.size() > 5 ? part(5) : "");

  // As HHMM it may have lost its leading zeros.
  const std::string_view clock = part(time_columns.size() - 1);
  if (time_columns.size() == 2) return fmt::format("{} {:0>4}", part(0), clock);
  const std::optional<Time> new_year = parse_stamp(fmt::format("{}-1-1", part(0))).day_first;
  const double day = parse_reading(part(1)).value_or(0);
  if (!new_year || !(day >= 1 && day <= 366)) return fmt::format("{} {} {}?", part(0), part(1), clock);
  return fmt::format("{} {:0>4}", format_time(*new_year + 24h * static_cast<int>(day - 1)).substr(0, 10),
                     clock);
}

bool Heading::repeats(const std::vector<std::string_view>& cells) const {
  const auto is_stamp = [&](std::size_t i) {
    return i < cells.size() && cells[i].find_first_of("0123456789") != std::string_view::npos;
  };
  return std::ranges::count(first_cells, cells[0]) > 0 &&
         !(cells.size() >= columns.size() && is_stamp(time_columns[0]) && parse_stamp(stamp_text(cells)));
}

}  // namespace nowcastd
