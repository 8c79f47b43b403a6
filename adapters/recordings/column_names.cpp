#include "adapters/recordings/column_names.hpp"

#include <map>
#include <set>

#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/units.hpp"

namespace nowcastd {
namespace {

/// What stands in the brackets at the end of a text, and where they open.
std::pair<std::string, std::size_t> last_brackets(const std::string& text) {
  const std::size_t open = text.find_last_of("([");
  if (open == std::string::npos || !(text.ends_with(')') || text.ends_with(']'))) return {"", text.size()};
  return {text.substr(open + 1, text.size() - open - 2), open};
}

Heading::Column column_named(const std::string& name) {
  const auto [unit, open] = last_brackets(name);
  return {name, std::string(trim(name.substr(0, open))), unit};
}

bool is_unit(const std::string& cell) { return !plain_unit(cell).empty(); }

/// From `... (Wh/m2)`, or from `... (in J/cm2) ...`. Empty if there is none.
std::string legend_unit(const std::string& line) {
  constexpr std::string_view kOpening = "(in ";
  const std::size_t open = line.find(kOpening);
  if (open == std::string::npos) return last_brackets(line).first;
  const std::string text = line.substr(open + kOpening.size(), line.find(')', open) - open - kOpening.size());
  // A factor, as in `0.1 hPa`, does not matter for a quantity that is not used.
  const std::string last_word = text.substr(text.rfind(' ') + 1);
  return plain_unit(last_word) == kOtherUnit ? last_word : text;
}

std::size_t distinct_names(const TopRow& row) {
  std::set<std::string_view> names;
  for (const std::string& cell : row.cells) {
    if (!letters_of(cell).empty() && !is_unit(cell)) names.insert(cell);
  }
  return names.size();
}

const std::string& cell_at(const TopRow& row, std::size_t i) {
  static const std::string none;
  return i < row.cells.size() ? row.cells[i] : none;
}

/// Puts its device before a name that several columns share.
void tell_apart(std::span<const TopRow> rows, Columns& columns) {
  std::map<std::string, std::vector<std::size_t>> by_name;
  for (std::size_t i = 0; i < columns.size(); ++i) by_name[columns[i].name].push_back(i);
  by_name.erase("");
  for (const auto& [name, twins] : by_name) {
    for (const TopRow& row : rows) {
      std::set<std::string_view> devices;
      for (const std::size_t i : twins) devices.insert(cell_at(row, i));
      if (twins.size() == 1 || devices.size() < twins.size()) continue;
      for (const std::size_t i : twins) {
        columns[i].name = trim(cell_at(row, i) + ' ' + name);
        columns[i].bare_name = trim(cell_at(row, i) + ' ' + columns[i].bare_name);
      }
      break;
    }
  }
}

std::optional<std::size_t> find_any(const Columns& columns, std::string_view names) {
  for (const std::string_view name : split(names, ' ')) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (letters_of(columns[i].bare_name) == name) return i;
    }
  }
  return std::nullopt;
}

constexpr std::string_view kHourNames = "hour hr hh uur stunde";
constexpr std::size_t kShortestCompactStamp = 12;
constexpr Time kEarliestEpoch{1'000'000'000s};  // A smaller number is more likely an id.

/// The first stamp that is no mere number, unless it opens the row, or the first date with a time of day
/// beside it. Failing those, a number like 202606151800.
std::vector<std::size_t> time_columns_by_values(const TopRow& data) {
  for (std::size_t i = 0; i < data.cells.size(); ++i) {
    const Stamp stamp = parse_stamp(data.cells[i]);
    const bool is_first_epoch = i == 0 && stamp.has_zone && stamp.day_first > kEarliestEpoch;
    if (is_first_epoch) return {i};
    if (stamp.has_clock && !parse_reading(replaced(data.cells[i], ",", "."))) return {i};
    if (stamp && cell_at(data, i + 1).find(':') != std::string::npos &&
        parse_stamp(data.cells[i] + ' ' + data.cells[i + 1]))
      return {i, i + 1};
  }
  const auto compact = std::ranges::find_if(data.cells, [](const std::string& cell) {
    const Stamp stamp = parse_stamp(cell);
    return stamp.has_clock && !stamp.has_zone && cell.size() >= kShortestCompactStamp &&
           cell.find_first_of(".,") == std::string::npos;
  });
  if (compact == data.cells.end()) return {};
  return {static_cast<std::size_t>(compact - data.cells.begin())};
}

}  // namespace

Columns columns_of(const TopRow& row) {
  Columns columns(row.cells.size());
  std::ranges::transform(row.cells, columns.begin(), column_named);
  return columns;
}

Columns columns_of(std::span<const TopRow> rows, const TopRow& header) {
  const TopRow& richest = *std::ranges::max_element(rows, {}, distinct_names);
  const TopRow& names =
      (names_time(header) ? 2 : 1) * distinct_names(header) < distinct_names(richest) ? richest : header;
  Columns columns = columns_of(names);
  for (const TopRow& row : rows) {
    if (&row == &names) continue;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::string& cell = cell_at(row, i);
      if (std::ranges::count(split("Avg Max Min Std Tot Smp TMx TMn", ' '), cell) > 0) {
        columns[i].statistic = cell;
      } else if (!is_unit(columns[i].unit) && is_unit(cell)) {
        columns[i].unit = cell.starts_with('[') ? last_brackets(cell).first : cell;
      } else if (columns[i].unit.empty() && &row == &names + 1) {
        columns[i].unit = cell;
      }
    }
  }
  tell_apart(rows, columns);
  return columns;
}

TopRow lined_up(const TopRow& row, const TopRow& header) {
  TopRow result{row.line, std::vector<std::string>(header.cells.size())};
  std::size_t column = 0;
  for (std::size_t i = 0; i < row.starts.size(); ++i) {
    const auto ends_before = [&] {
      return header.starts[column] + header.cells[column].size() <= row.starts[i];
    };
    while (column + 1 < header.starts.size() && ends_before()) ++column;
    result.cells[column] += (result.cells[column].empty() ? "" : " ") + row.cells[i];
  }
  return result;
}

bool names_time(const TopRow& row) { return !usual_time_columns(columns_of(row), nullptr).empty(); }

bool names_hour(const Heading::Column& column) { return find_any({column}, kHourNames).has_value(); }

void read_legend(std::span<const TopRow> titles, Columns& columns) {
  for (const TopRow& title : titles) {
    const std::string& line = title.cells[0];
    const std::string unit = legend_unit(line);
    const std::string_view entry =
        std::string_view(line).substr(std::min(line.find_first_not_of(" .0123456789"), line.size()));
    if (!is_unit(unit)) continue;
    for (Heading::Column& column : columns) {
      if (!is_unit(column.unit) && trim(entry.substr(0, entry.find_first_of(".:="))) == column.name)
        column.unit = unit;
    }
  }
}

std::vector<std::size_t> usual_time_columns(const Columns& columns, const TopRow* data) {
  const auto year = find_any(columns, "year yyyy yr");
  const auto clock = find_any(columns, "time timeutc hhmm hora horautc heure uhrzeit zeit ora tijd");
  const auto hour = find_any(columns, kHourNames);
  const auto stamp = find_any(
      columns,
      "timestamp datetime timestamputc datetimeutc utc ts tmstamp zeitstempel datumzeit "
      "datumunduhrzeit horodatage epoch "
      "unixtime periodend fechahora datahora timestampend messdatum date dateutc datum data fecha yyyymmdd");
  const auto lacks_clock = [&](std::size_t i) {
    return data != nullptr && i < data->cells.size() && !parse_stamp(data->cells[i]).has_clock;
  };
  if (stamp && !lacks_clock(*stamp)) return {*stamp};
  if (clock && !lacks_clock(*clock) && !stamp) return {*clock};
  if (stamp && letters_of(columns[*stamp].name) == "messdatum") return {*stamp};
  if (stamp) return {*stamp, clock.value_or(hour.value_or(*stamp + 1))};

  std::vector<std::size_t> parts;
  for (const auto part : {year, find_any(columns, "month mo"), find_any(columns, "day dy"), hour,
                          find_any(columns, "minute min")}) {
    if (!part) break;
    parts.push_back(*part);
  }
  if (const auto day = find_any(columns, "doy dayofyear jday"); year && day && parts.size() < 5)
    return {*year, *day, clock.value_or(*day + 1)};
  if (parts.size() >= 4) return parts;
  std::vector<std::size_t> shown =
      data != nullptr ? time_columns_by_values(*data) : std::vector<std::size_t>{};
  return shown.empty() && clock ? std::vector{*clock} : shown;
}

}  // namespace nowcastd
