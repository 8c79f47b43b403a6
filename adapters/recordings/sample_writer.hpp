#pragma once

#include "adapters/output_file.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {

/// Writes the plain CSV that `replay` and `feed` read.
class SampleWriter {
 public:
  SampleWriter(std::string path, std::span<const std::string> columns)
      : file_(std::move(path)), row_("time") {
    for (const std::string& column : columns) row_ += ',' + csv_cell(column);
    file_.write(row_ + '\n');
  }

  void write(Time stamp, Values values) {
    row_ = format_time(stamp);
    for (const double value : values) {
      row_ += ',';
      if (known(value)) append_value(row_, value);
    }
    file_.write(row_ += '\n');
  }

  void flush() { file_.flush(); }

 private:
  OutputFile file_;
  std::string row_;
};

}  // namespace nowcastd
