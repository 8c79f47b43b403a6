#include "adapters/publishers/forecast_csv.hpp"

#include <fmt/format.h>

#include <set>

#include "adapters/input_error.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

std::string cell(std::string_view text) {
  if (text.find_first_of(",\"") == std::string_view::npos) return std::string(text);
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string cannot_write(const std::string& path) {
  return fmt::format("cannot write {}: {}", path, std::generic_category().message(errno));
}

}  // namespace

ForecastCsv::ForecastCsv(std::string path, std::span<const SiteOptions> sites)
    : path_(std::move(path)), stream_(path_) {
  if (!stream_) throw InputError(cannot_write(path_));
  std::set<double> levels;
  for (const SiteOptions& site : sites) {
    for (const ForecastOptions& forecast : site.forecasts) {
      levels.insert(forecast.quantiles.begin(), forecast.quantiles.end());
      has_ramps_ = has_ramps_ || forecast.ramp.any();
    }
  }
  levels_.assign(levels.begin(), levels.end());
  stream_ << "site,forecast,target,model,issue_time,horizon_s,mean";
  for (const double level : levels_) stream_ << ',' << quantile_name(level);
  if (has_ramps_) {
    for (const double level : levels_) stream_ << ",minimum_" << quantile_name(level);
    stream_ << ",drop_probability,energy_wh";
  }
  stream_ << '\n';
}

void ForecastCsv::write(const Forecast& forecast) {
  const Series& series = forecast.series;
  const std::string head = fmt::format("{},{},{},{},{},", cell(series.site), cell(series.forecast),
                                       cell(series.target), series.model, format_time(forecast.issue_time));
  rows_.clear();
  for (std::size_t h = 0; h < series.horizons.size(); ++h) {
    rows_.append(head).append(fmt::format_int(series.horizons[h] / 1s).c_str()) += ',';
    append_value(rows_, forecast.ahead[h].mean);
    append_quantiles(series, &forecast.ahead[h]);
    if (has_ramps_) append_ramp(series, series.ramp.any() ? &forecast.ramps[h] : nullptr);
    rows_ += '\n';
  }
  stream_ << rows_;
  check();
}

void ForecastCsv::append_quantiles(const Series& series, const Distribution* distribution) {
  for (const double level : levels_) {
    rows_ += ',';
    if (distribution != nullptr && std::ranges::binary_search(series.levels, level))
      append_value(rows_, distribution->quantile(level / 100));
  }
}

void ForecastCsv::append_ramp(const Series& series, const Ramp* ramp) {
  append_quantiles(series, ramp != nullptr && series.ramp.minimum ? &ramp->minimum : nullptr);
  rows_ += ramp != nullptr && series.ramp.drop ? fmt::format(",{:.4f},", ramp->drop_probability) : ",,";
  if (ramp != nullptr && series.ramp.energy) append_value(rows_, ramp->energy);
}

void ForecastCsv::flush() {
  stream_.flush();
  check();
}

void ForecastCsv::check() const {
  if (!stream_) throw std::runtime_error(cannot_write(path_));
}

}  // namespace nowcastd
