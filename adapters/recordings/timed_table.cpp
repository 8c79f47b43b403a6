#include "adapters/recordings/timed_table.hpp"

#include <spdlog/spdlog.h>

#include "adapters/input_error.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {

void RowOrder::add(std::optional<Time> time) {
  possible = possible && time;
  if (time && last && time != last) {
    ++(*time > *last ? forward : backward);
    if (steps.size() < 10'000) ++steps[std::chrono::abs(*time - *last)];
  }
  last = time;
}

Duration RowOrder::usual_step() const {
  Duration median{};
  std::size_t count = 0;
  for (const auto& [step, times] : steps) {
    if (2 * count < forward + backward) median = step;
    count += times;
  }
  return median;
}

void DateEvidence::add(const DataRows& rows) {
  const Stamp& stamp = rows.stamp();
  const std::size_t column = rows.heading().time_columns[0];
  day_first.add(stamp.day_first);
  month_first.add(stamp.month_first);
  if (!day_first.possible && !month_first.possible)
    rows.file().fail(column, "some dates have the day first and others the month; write them all alike");
  if (stamp.day_first != stamp.month_first && doubtful_date.empty()) doubtful_date = rows.place(column);
}

DateOrder DateEvidence::order(const Heading& heading) const {
  for (const std::size_t column : heading.time_columns) {
    const std::string letters = letters_of(heading.columns[column].name);
    if (letters.find("mmddyy") != std::string::npos) return DateOrder::kMonthFirst;
    if (letters.find("ddmmyy") != std::string::npos) return DateOrder::kDayFirst;
  }
  if (day_first.possible && month_first.possible && !doubtful_date.empty()) return DateOrder::kUnknown;
  return day_first.possible ? DateOrder::kDayFirst : DateOrder::kMonthFirst;
}

TimedTable::TimedTable(const std::string& path, FileOptions options)
    : rows_(path, options), options_(std::move(options)) {
  if (!options_.stamps.zone && !heading().facts.zone.empty())
    options_.stamps.zone = TimeZone::parse(heading().facts.zone);
}

void TimedTable::prescan(std::span<const std::size_t> numbers, std::optional<std::size_t> key) {
  key_ = key;
  DateEvidence dates;
  DecimalEvidence decimals;
  rows_.restart();
  if (!rows_.next()) throw InputError(file().text().name() + " has a header but no rows of data");
  do {
    if (!rows_.stamp().has_zone && !options_.stamps.zone) {
      file().fail(heading().time_columns[0],
                  excerpt(heading().stamp_text(file().cells())) +
                      " has no time zone; give it with --timezone, such as UTC, UTC-7 or Europe/Berlin");
    }
    dates.add(rows_);
    for (const std::size_t column : numbers) decimals.add(rows_, column);
  } while (rows_.next());
  conclude(dates, decimals);
  for (const std::string& omission : rows_.omissions())
    spdlog::warn("{}: {}", file().text().name(), omission);
  rows_.restart();
}

void TimedTable::conclude(const DateEvidence& dates, const DecimalEvidence& decimals) {
  DateOrder& order = options_.stamps.order;
  if (order == DateOrder::kUnknown) order = dates.order(heading());
  if (order == DateOrder::kUnknown) {
    throw InputError(dates.doubtful_date +
                     " could have the day or the month first, and no other row tells; use --date-order "
                     "day-first or month-first");
  }
  in_order_ = dates.of(order).backward == 0;
  newest_first_ = dates.of(order).backward > dates.of(order).forward;

  if (options_.decimal) return;
  if (const std::string doubt = decimals.doubt(file().separator()); !doubt.empty())
    throw InputError(
        doubt + " could have a decimal mark or a thousands mark; use --decimal point or --decimal comma");
  options_.decimal = decimals.mark();
}

bool TimedTable::next() {
  while (rows_.next()) {
    const std::string_view key = key_ ? file().cells()[*key_] : "";
    auto reader = readers_.find(key);
    if (reader == readers_.end()) reader = readers_.emplace(key, StampReader{}).first;
    const auto [time, fault] = reader->second.read(rows_.stamp(), options_.stamps, newest_first_);
    stamp_ = time;
    if (fault == StampReader::Fault::kNone) return true;
    if (fault != StampReader::Fault::kSkippedHour)
      file().fail(heading().time_columns[0],
                  "this date is impossible in the order that --date-order gives; correct that");
    ++skipped_;
  }
  if (skipped_ > 0) {
    spdlog::warn(
        "{}: refused {} rows in the hour that summer time skips; if the logger keeps standard time, give a "
        "fixed offset such as UTC+1",
        file().text().name(), skipped_);
  }
  return false;
}

double TimedTable::number(std::size_t column) const {
  const std::optional<double> value = rows_.number(column, *options_.decimal);
  if (!value)
    throw InputError(rows_.place(column) +
                     " is not a number like the others; correct it, or leave a missing value empty");
  return *value;
}

}  // namespace nowcastd
