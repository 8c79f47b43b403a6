#pragma once

#include <map>
#include <span>

#include "adapters/recordings/data_rows.hpp"

namespace nowcastd {

/// How a table's rows follow each other under one reading of their dates.
struct RowOrder {
  bool possible = true;
  std::optional<Time> last;
  std::size_t forward = 0;
  std::size_t backward = 0;
  std::map<Duration, std::size_t> steps;

  void add(std::optional<Time> time);
  /// The median time between rows, or 0 if there is only one.
  Duration usual_step() const;
};

/// Both readings of a table's dates.
struct DateEvidence {
  RowOrder day_first;
  RowOrder month_first;
  std::string doubtful_date;  ///< The place of the first that differs between them.

  /// Throws `InputError` if neither is possible any more.
  void add(const DataRows& rows);
  const RowOrder& of(DateOrder order) const {
    return order == DateOrder::kMonthFirst ? month_first : day_first;
  }
  /// What the name of the time's column says, or the only one that is possible.
  DateOrder order(const Heading& heading) const;
};

/// A table whose rows have times. It is read through once at the start, because whether the day comes first
/// or a comma is decimal may show only far down. All complaints are `InputError`s.
class TimedTable {
 public:
  TimedTable(const std::string& path, FileOptions options);

  const Heading& heading() const { return rows_.heading(); }
  const CsvFile& file() const { return rows_.file(); }

  /// Call before the first row, with the columns that hold numbers, and the one that names the sensor in a
  /// long table.
  void prescan(std::span<const std::size_t> numbers, std::optional<std::size_t> key = {});

  bool in_order() const { return in_order_; }

  /// False at the end.
  bool next();
  Time stamp() const { return stamp_; }

  /// Missing if the cell says so.
  double number(std::size_t column) const;

 private:
  void conclude(const DateEvidence& dates, const DecimalEvidence& decimals);

  DataRows rows_;
  FileOptions options_;
  std::optional<std::size_t> key_;
  bool newest_first_ = false;
  bool in_order_ = true;
  std::map<std::string, StampReader, std::less<>> readers_;  ///< By sensor in a long table.
  Time stamp_;
  std::size_t skipped_ = 0;
};

}  // namespace nowcastd
