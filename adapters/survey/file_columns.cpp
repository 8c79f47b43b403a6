#include "adapters/survey/file_columns.hpp"

#include "adapters/input_error.hpp"
#include "adapters/recordings/sample_table.hpp"
#include "adapters/text/strings.hpp"
#include "engine/samples/sentinels.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMostCellsKept = 4'000'000;  // About 100 MB.
constexpr std::size_t kValuesForStep = 2'000;
constexpr std::size_t kMostLongNames = 20'000;

Heading heading_of(const std::string& path, const FileOptions& options) {
  return DataRows(path, options).heading();
}

bool may_be_wanted(const FileColumn& column) {
  return column.meaning.kind != Meaning::Kind::kUnwanted && column.meaning.kind != Meaning::Kind::kWeather;
}

}  // namespace

FileColumns::FileColumns(std::span<const std::string> paths, const FileOptions& options,
                         const Interpreter& interpret)
    : heading(heading_of(paths[0], options)) {
  if (const std::optional<LongColumns> found = LongColumns::find(heading, options)) {
    const auto has_meaning = [](const Heading::Column& one) {
      const Meaning::Kind kind = meaning_of(one.name, one.unit).kind;
      return kind == Meaning::Kind::kIrradiance || kind == Meaning::Kind::kPower;
    };
    if (!options.sensor_column.empty() || has_meaning(heading.columns[found->value]) ||
        std::ranges::none_of(heading.columns, has_meaning)) {
      sensor_column = heading.columns[found->sensor].name;
      value_column = heading.columns[found->value].name;
    }
  }
  for (const std::string& path : paths) {
    DataRows file(path, options);
    const bool is_first = &path == paths.data();
    if (is_first) name = file.file().text().name();
    if (is_first) separator = file.file().separator();
    const bool may_add = is_first || !sensor_column.empty();
    each_cell(file, interpret, may_add,
              [&](FileColumn& column, std::size_t at) { column.decimals.add(file, at); });
    for (const FileColumn& column : columns) decimals.learn_from(column.decimals);
    decimal = options.decimal.value_or(decimals.mark());
    for (file.restart(); file.next(); ++rows) {
      dates.add(file);
      has_local_times = has_local_times || !file.stamp().has_zone;
      if (rows == 0) first_offset = file.stamp().offset;
    }
    each_cell(file, interpret, may_add,
              [&](FileColumn& column, std::size_t at) { add_value(file, column, at); });
  }
  if (rows == 0) throw InputError(name + " has a header but no rows of data");
}

std::size_t FileColumns::find_or_add(const Heading::Column& column, std::size_t number,
                                     const Interpreter& interpret) {
  const bool is_shared =
      number > 0 && std::ranges::count(heading.columns, column.name, &Heading::Column::name) > 1;
  const std::string key = is_shared ? std::to_string(number) : column.name;
  const auto [entry, is_new] = by_key_.try_emplace(key, columns.size());
  if (is_new) columns.push_back({column, key, interpret(column, number)});
  return entry->second;
}

void FileColumns::each_cell(DataRows& file, const Interpreter& interpret, bool may_add,
                            const std::function<void(FileColumn&, std::size_t column)>& use) {
  const Heading& own = file.heading();
  const std::size_t sensor = own.find(sensor_column).value_or(own.width);
  const std::size_t value = own.find(value_column).value_or(own.width);
  const bool is_long = !sensor_column.empty() && std::max(sensor, value) < own.width;
  // A row's name is a device's, if the value's column says what it holds.
  const Interpreter interpret_row = [&](const Heading::Column& row, std::size_t /*number*/) {
    const Meaning by_row = interpret(row, 0);
    const Meaning by_column = meaning_of(own.columns[value].name, own.columns[value].unit);
    const bool says_more =
        by_column.kind == Meaning::Kind::kPower || by_column.kind == Meaning::Kind::kIrradiance;
    return says_more && by_row.why != kNotNamed && (by_row.why.empty() || !by_column.is_guess) &&
                   by_row.kind != Meaning::Kind::kIrradiance
               ? by_column
               : by_row;
  };
  Places places;
  for (std::size_t i = 0; i < own.columns.size() && sensor_column.empty(); ++i) {
    const Heading::Column& column = own.columns[i];
    const bool is_known = may_add || by_key_.contains(column.name);
    if (is_known && !column.name.empty() && std::ranges::count(own.time_columns, i) == 0)
      places.emplace_back(i, find_or_add(column, i + 1, interpret));
  }
  for (file.restart(); file.next();) {
    if (is_long) {
      const std::string named(file.file().cells()[sensor]);
      places = {{value, find_or_add({named, named, own.columns[value].unit}, 0, interpret_row)}};
      if (columns.size() > kMostLongNames)
        file.file().fail(sensor, "more than the limit of 20,000 names; is this the right --sensor-column?");
    }
    for (const auto& [at, index] : places) {
      if (may_be_wanted(columns[index])) use(columns[index], at);
    }
  }
}

void FileColumns::add_value(const DataRows& file, FileColumn& column, std::size_t at) {
  const std::optional<double> value = file.number(at, decimal);
  if (!value && column.texts++ == 0) column.first_text = file.place(at);
  if (!value || !known(*value) || is_sentinel(*value, column.meaning.quantity)) return;
  const Stamp& stamp = file.stamp();
  if (column.count < kValuesForStep) column.steps.add(stamp.day_first ? stamp.day_first : stamp.month_first);
  if (column.count++ % column.stride != 0) return;
  column.cells.push_back({stamp.day_first.value_or(kNever), stamp.month_first.value_or(kNever), *value});
  if (++kept_ < kMostCellsKept) return;
  kept_ = 0;
  for (FileColumn& one : columns) {
    for (std::size_t i = 0; 2 * i < one.cells.size(); ++i) one.cells[i] = one.cells[2 * i];
    one.cells.resize((one.cells.size() + 1) / 2);
    one.stride *= 2;
    kept_ += one.cells.size();
  }
}

}  // namespace nowcastd
