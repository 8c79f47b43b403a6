#include "adapters/recordings/sample_table.hpp"

#include <spdlog/spdlog.h>

#include "adapters/input_error.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

std::vector<SensorRef> sensors_named(std::string_view name, std::span<const SiteOptions> sites) {
  std::vector<SensorRef> found;
  for (std::uint32_t site = 0; site < sites.size(); ++site) {
    for (std::uint32_t sensor = 0; sensor < sites[site].sensors.size(); ++sensor) {
      const std::string& id = sites[site].sensors[sensor].id;
      if (name.ends_with(id) && (name == id || name == sites[site].id + "/" + id))
        found.push_back({site, sensor});
    }
  }
  return found;
}

}  // namespace

SampleTable::SampleTable(std::string path, std::span<const SiteOptions> sites)
    : file_(std::move(path)), sites_(sites) {
  if (!file_.next())
    throw InputError(file_.path() + " is empty; it needs a header such as time,ghi and rows of data");
  read_header();
}

void SampleTable::read_header() {
  const std::vector<std::string_view>& names = file_.cells();
  width_ = names.size();
  time_column_ = std::ranges::find(names, "time") - names.begin();
  if (time_column_ == width_)
    file_.fail(0, R"(the header has no column named "time"; rename the one with the stamps)");

  for (std::size_t column = 0; column < width_; ++column) {
    if (column == time_column_) continue;
    const std::vector<SensorRef> found = sensors_named(names[column], sites_);
    if (found.empty()) {
      spdlog::warn("{}: ignoring column {}, which names no sensor", file_.path(), excerpt(names[column]));
      continue;
    }
    if (found.size() > 1) {
      file_.fail(column, fmt::format("several sites have a sensor {}; name the column like {}/{}",
                                     excerpt(names[column]), sites_[found[0].site].id, names[column]));
    }
    if (std::ranges::count(samples_, found[0], &Sample::source) > 0) {
      file_.fail(column, fmt::format("a second column for {}; remove one", excerpt(names[column])));
    }
    columns_.push_back(column);
    samples_.push_back({.source = found[0]});
  }
  if (samples_.empty()) {
    file_.fail(0, fmt::format("no column names a sensor; use the configuration's ids, such as \"{}\"",
                              sites_[0].sensors[0].id));
  }
}

bool SampleTable::next() {
  if (!file_.next()) return false;
  const std::vector<std::string_view>& cells = file_.cells();
  if (cells.size() != width_) {
    file_.fail(
        std::min(cells.size(), width_),
        fmt::format("the row has {} cells and the header {}; complete or remove it", cells.size(), width_));
  }

  const std::optional<Time> stamp = parse_time(cells[time_column_]);
  if (!stamp) {
    file_.fail(time_column_, excerpt(cells[time_column_]) +
                                 " is not a time with a zone; write it like 2026-06-15T18:00:00Z");
  }
  if (*stamp < stamp_) file_.fail(time_column_, "the time goes backward; sort the rows, oldest first");
  stamp_ = *stamp;

  for (std::size_t i = 0; i < samples_.size(); ++i) {
    const std::optional<double> value = parse_reading(cells[columns_[i]]);
    if (!value)
      file_.fail(columns_[i], excerpt(cells[columns_[i]]) + " is not a number; leave a missing value empty");
    Sample& sample = samples_[i];
    sample.time =
        known(*value) ? sites_[sample.source.site].sensors[sample.source.sensor].end_for(stamp_) : stamp_;
    sample.value = *value;
  }
  return true;
}

}  // namespace nowcastd
