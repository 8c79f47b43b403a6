#pragma once

#include "adapters/output_file.hpp"
#include "engine/forecast.hpp"
#include "engine/options.hpp"

namespace nowcastd {

/// Writes forecasts as CSV, one row per horizon. There is a column for every quantile, and for ramp risk,
/// that any forecast asks for, and it stays empty in the rows of the others.
class ForecastCsv {
 public:
  /// Throws `InputError` if the file cannot be created.
  ForecastCsv(std::string path, std::span<const SiteOptions> sites);

  /// Throws if the disk fails, as does `flush`.
  void write(const Forecast& forecast);
  void flush() { file_.flush(); }

 private:
  void append_quantiles(const Series& series, const Distribution* distribution);
  void append_ramp(const Series& series, const Ramp* ramp);

  OutputFile file_;
  std::vector<double> levels_;
  bool has_ramps_ = false;
  std::string rows_;
};

}  // namespace nowcastd
