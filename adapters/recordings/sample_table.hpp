#pragma once

#include <span>

#include "adapters/recordings/csv_file.hpp"
#include "engine/options.hpp"
#include "engine/samples/sample.hpp"

namespace nowcastd {

/// A CSV file with a `time` column and one column per sensor, read row by row.
class SampleTable {
 public:
  /// Throws `InputError`, as does `next`. The sites must outlive it.
  SampleTable(std::string path, std::span<const SiteOptions> sites);

  /// False at the end.
  bool next();

  Time stamp() const { return stamp_; }

  /// The current row, one sample per column. Empty cells are missing values.
  std::span<const Sample> samples() const { return samples_; }

  const CsvFile& file() const { return file_; }

 private:
  void read_header();

  CsvFile file_;
  std::span<const SiteOptions> sites_;
  std::size_t width_ = 0;
  std::size_t time_column_ = 0;
  std::vector<std::size_t> columns_;  ///< Of each sample.
  std::vector<Sample> samples_;
  Time stamp_ = kNever;
};

}  // namespace nowcastd
