#include "adapters/outside/outside_file.hpp"

#include <spdlog/spdlog.h>

#include <set>
#include <tuple>

#include "adapters/input_error.hpp"
#include "adapters/recordings/csv_file.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

enum Column : std::size_t { kSite, kSource, kReceived, kTime, kValue, kP10, kP90 };
constexpr std::array<std::string_view, 7> kColumnNames{"site",  "source", "received", "time",
                                                       "value", "p10",    "p90"};

// The engine keeps four days ahead, so it is told of later values only as they come within reach.
constexpr Duration kWithinReach = 72h;

/// A row's cells by their meaning.
class Cells {
 public:
  Cells(CsvFile& file, const std::string& path) : file_(&file) {
    if (!file.next()) throw InputError(path + " is empty");
    for (std::size_t i = 0; i < kColumnNames.size(); ++i) {
      const auto found = std::ranges::find(file.cells(), kColumnNames[i]);
      at_[i] = found == file.cells().end() ? SIZE_MAX : found - file.cells().begin();
      if (at_[i] == SIZE_MAX && i < kP10)
        throw InputError(
            fmt::format(R"({} has no column "{}"; its heading is site,source,received,time,value)", path,
                        kColumnNames[i]));
    }
  }

  std::string_view text(Column column) const {
    if (at_[column] < file_->cells().size()) return file_->cells()[at_[column]];
    if (column < kP10)
      file_->fail(file_->cells().size() - 1, fmt::format("the row ends before its {}", kColumnNames[column]));
    return {};
  }

  Time time(Column column) const {
    const std::optional<Time> time = parse_time(text(column));
    if (!time) file_->fail(at_[column], excerpt(text(column)) + " is not a time like 2026-06-15T18:00:00Z");
    return *time;
  }

  double number(Column column) const {
    const std::optional<double> value = parse_reading(text(column));
    if (!value) file_->fail(at_[column], excerpt(text(column)) + " is not a number");
    return *value;
  }

 private:
  const CsvFile* file_;
  std::array<std::size_t, kColumnNames.size()> at_{};
};

std::optional<OutsideRef> find_source(std::span<const SiteOptions> sites, std::string_view site_id,
                                      std::string_view id) {
  const auto site = std::ranges::find(sites, site_id, &SiteOptions::id);
  if (site == sites.end()) return std::nullopt;
  const std::optional<std::size_t> source = site->find_outside(id);
  if (!source) return std::nullopt;
  return OutsideRef{static_cast<std::uint32_t>(site - sites.begin()), static_cast<std::uint32_t>(*source)};
}

}  // namespace

OutsideFile::OutsideFile(const std::string& path, std::span<const SiteOptions> sites) {
  constexpr std::size_t kMostNamed = 5;
  CsvFile file(path);
  const Cells cells(file, path);
  std::set<std::string> unknown;
  while (file.next()) {
    const std::optional<OutsideRef> source = find_source(sites, cells.text(kSite), cells.text(kSource));
    if (!source) {
      if (unknown.size() < kMostNamed)
        unknown.insert(excerpt(fmt::format("{}/{}", cells.text(kSite), cells.text(kSource))));
      continue;
    }
    const Time received = cells.time(kReceived);
    const Time time = sites[source->site].outside_forecasts[source->source].end_for(cells.time(kTime));
    const Time in_reach = end_of(tick_ended_by(time - kWithinReach, 24h), 24h);
    rows_.push_back({std::max(received, in_reach),
                     received,
                     *source,
                     {time, cells.number(kValue), cells.number(kP10), cells.number(kP90)}});
  }
  if (!unknown.empty()) {
    const std::string problem =
        fmt::format(R"({}: no site's "outside_forecasts" lists {})", path, fmt::join(unknown, ", "));
    if (rows_.empty()) throw InputError(problem);
    spdlog::warn("{}, whose rows are left out", problem);
  }
  std::ranges::stable_sort(rows_, {}, [](const Row& row) {
    return std::tuple(row.due, row.received, row.source.site, row.source.source);
  });
}

std::optional<OutsideRun> OutsideFile::next_by(Time now) {
  if (next_ == rows_.size() || rows_[next_].due > now) return std::nullopt;
  const Row& first = rows_[next_];
  OutsideRun run{first.source, first.due};
  for (; next_ < rows_.size(); ++next_) {
    const Row& row = rows_[next_];
    if (row.due != first.due || row.received != first.received || row.source != first.source) break;
    run.values.push_back(row.value);
  }
  return run;
}

}  // namespace nowcastd
