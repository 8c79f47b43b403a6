#include "adapters/publishers/forecast_csv.hpp"

#include <fmt/format.h>

#include <set>

#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {

ForecastCsv::ForecastCsv(std::span<const SiteOptions> sites) {
  std::set<double> levels;
  for (const SiteOptions& site : sites) {
    for (const ForecastOptions& forecast : site.forecasts) {
      levels.insert(forecast.quantiles.begin(), forecast.quantiles.end());
      has_ramps_ = has_ramps_ || forecast.ramp.any();
    }
  }
  levels_.assign(levels.begin(), levels.end());
}

std::string ForecastCsv::header() const {
  std::string header = "site,forecast,target,model,issue_time,horizon_s,mean";
  for (const double level : levels_) header += ',' + quantile_name(level);
  if (has_ramps_) {
    for (const double level : levels_) header += ",minimum_" + quantile_name(level);
    header += ",drop_probability,energy_wh";
  }
  return header + '\n';
}

void ForecastCsv::append_rows(const Forecast& forecast, std::string& rows) const {
  const Series& series = forecast.series;
  const std::string head =
      fmt::format("{},{},{},{},{},", csv_cell(series.site), csv_cell(series.forecast),
                  csv_cell(series.target), series.model, format_time(forecast.issue_time));
  for (std::size_t h = 0; h < series.horizons.size(); ++h) {
    rows.append(head).append(fmt::format_int(series.horizons[h] / 1s).c_str()) += ',';
    append_value(rows, forecast.ahead[h].mean);
    append_quantiles(series, &forecast.ahead[h], rows);
    if (has_ramps_) append_ramp(series, series.ramp.any() ? &forecast.ramps[h] : nullptr, rows);
    rows += '\n';
  }
}

void ForecastCsv::append_quantiles(const Series& series, const Distribution* distribution,
                                   std::string& rows) const {
  for (const double level : levels_) {
    rows += ',';
    if (distribution != nullptr && std::ranges::binary_search(series.levels, level))
      append_value(rows, distribution->quantile(level / 100));
  }
}

void ForecastCsv::append_ramp(const Series& series, const Ramp* ramp, std::string& rows) const {
  append_quantiles(series, ramp != nullptr && series.ramp.minimum ? &ramp->minimum : nullptr, rows);
  rows += ramp != nullptr && series.ramp.drop ? fmt::format(",{:.4f},", ramp->drop_probability) : ",,";
  if (ramp != nullptr && series.ramp.energy) append_value(rows, ramp->energy);
}

}  // namespace nowcastd
