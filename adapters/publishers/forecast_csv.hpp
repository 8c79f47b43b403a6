#pragma once

#include <string>

#include "engine/forecast.hpp"
#include "engine/options.hpp"

namespace nowcastd {

/// Formats forecasts as CSV, one row per horizon. There is a column for every quantile, and for ramp risk,
/// that any forecast asks for, and it stays empty in the rows of the others.
class ForecastCsv {
 public:
  explicit ForecastCsv(std::span<const SiteOptions> sites);

  std::string header() const;
  void append_rows(const Forecast& forecast, std::string& rows) const;

 private:
  void append_quantiles(const Series& series, const Distribution* distribution, std::string& rows) const;
  void append_ramp(const Series& series, const Ramp* ramp, std::string& rows) const;

  std::vector<double> levels_;
  bool has_ramps_ = false;
};

}  // namespace nowcastd
