#include "adapters/recordings/sample_table.hpp"

#include <spdlog/spdlog.h>

#include "adapters/input_error.hpp"
#include "adapters/text/strings.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMaxNames = 100'000;

std::optional<std::size_t> find_column(const Heading& heading, const std::string& chosen,
                                       std::initializer_list<std::string_view> usual) {
  if (!chosen.empty()) return heading.find(chosen);
  for (const std::string_view name : usual) {
    if (const std::optional<std::size_t> column = heading.find(name)) return column;
  }
  return std::nullopt;
}

}  // namespace

std::optional<LongColumns> LongColumns::find(const Heading& heading, const FileOptions& options) {
  const std::optional<std::size_t> sensor =
      find_column(heading, options.sensor_column,
                  {"sensor", "sensor_id", "id", "name", "tag", "variable", "metric", "channel", "entity_id"});
  const std::optional<std::size_t> value =
      find_column(heading, options.value_column, {"value", "val", "reading", "state"});
  return sensor && value ? std::optional(LongColumns{*sensor, *value}) : std::nullopt;
}

SampleTable::SampleTable(const std::string& path, const FileOptions& options,
                         std::span<const SiteOptions> sites, std::span<const Route> routes)
    : table_(path, options), sites_(sites), routes_(routes) {
  if (options.sensor_column.empty()) bind_wide();
  if (wide_.empty() && !bind_long(options)) {
    const std::string& wanted = routes[0].column.empty() ? sensor_of(routes[0]).id : routes[0].column;
    throw InputError(
        fmt::format("{}: line {}, column 1: no column is named for a sensor, such as \"{}\"; use --column "
                    "ID=NAME, or for a long table --sensor-column and --value-column",
                    table_.file().text().name(), table_.heading().header_line, wanted));
  }
  std::vector<std::size_t> numbers(wide_.size());
  std::ranges::transform(wide_, numbers.begin(), &Binding::column);
  if (value_column_) numbers.push_back(*value_column_);
  table_.prescan(numbers, sensor_column_);
}

/// The sensors that a name stands for. An exact name wins over one that differs in case or by a unit.
std::vector<SampleTable::Binding> SampleTable::bind(const Heading::Column& name, std::size_t column,
                                                    const std::string& place) const {
  std::vector<Binding> found;
  for (const bool exact : {true, false}) {
    const auto is = [&](std::string_view wanted) {
      // `simulate` puts a quote before a name that a spreadsheet would run.
      return exact ? name.name == wanted || (name.name.starts_with('\'') && name.name.substr(1) == wanted)
                   : equal_ignoring_case(name.name, wanted) || equal_ignoring_case(name.bare_name, wanted);
    };
    for (const Route& route : routes_) {
      const std::string& id = sensor_of(route).id;
      const bool is_number = !sensor_column_ && route.column == std::to_string(column + 1) &&
                             table_.heading().find(route.column) == column;
      if (is_number || is(route.column)
              ? !route.column.empty()
              : is(id) || (name.name.size() > id.size() && is(sites_[route.sensor.site].id + "/" + id))) {
        found.push_back({&route, column, route.conversion});
      }
    }
    if (!found.empty()) break;
  }
  if (found.size() > 1 && found[0].route->column.empty()) {
    throw InputError(fmt::format("{}: several sites have a sensor {}; name it like {}/{}", place,
                                 excerpt(name.name), sites_[found[0].route->sensor.site].id, name.name));
  }
  for (Binding& binding : found) {
    const std::optional<Linear> stated = unit_conversion(name.unit, sensor_of(*binding.route));
    if (!binding.conversion.changes_nothing() || binding.conversion.unit ||
        stated.value_or(Linear{}) == Linear{})
      continue;
    binding.conversion.unit = stated;
    spdlog::info("{}: converting from {}, as the heading says", place, name.unit);
  }
  return found;
}

void SampleTable::bind_wide() {
  const Heading& heading = table_.heading();
  std::vector<std::string> unused;
  for (std::size_t column = 0; column < heading.columns.size(); ++column) {
    if (heading.columns[column].name.empty() || std::ranges::count(heading.time_columns, column) > 0)
      continue;
    const std::string place =
        fmt::format("{}: line {}, column {}", table_.file().text().name(), heading.header_line, column + 1);
    const std::vector<Binding> found = bind(heading.columns[column], column, place);
    if (found.empty()) unused.push_back(excerpt(heading.columns[column].name));
    for (const Binding& binding : found) {
      if (std::ranges::count(wide_, binding.route, &Binding::route) > 0)
        throw InputError(place + ": a second column for " + excerpt(sensor_of(*binding.route).id) +
                         "; remove one");
      wide_.push_back(binding);
    }
  }
  if (!wide_.empty() && !unused.empty() && wide_.size() < routes_.size()) {
    spdlog::info("{}: ignoring {} columns that name no sensor, such as {}", table_.file().text().name(),
                 unused.size(), unused[0]);
  }
}

bool SampleTable::bind_long(const FileOptions& options) {
  const std::optional<LongColumns> found = LongColumns::find(table_.heading(), options);
  if (!found) return false;
  sensor_column_ = found->sensor;
  value_column_ = found->value;
  site_column_ = table_.heading().find("site");
  return true;
}

const std::vector<SampleTable::Binding>& SampleTable::bindings_of_row() {
  if (!sensor_column_) return wide_;
  const CsvFile& file = table_.file();
  const std::string sensor(file.cells()[*sensor_column_]);
  const std::string name = site_column_ ? fmt::format("{}/{}", file.cells()[*site_column_], sensor) : sensor;
  const auto [entry, is_new] = long_.try_emplace(name);
  if (!is_new) return entry->second;
  if (long_.size() > kMaxNames)
    file.fail(*sensor_column_, "more than the limit of 100,000 names; is this the right --sensor-column?");
  const std::string place = fmt::format("{}: line {}, column {}", file.text().name(),
                                        file.text().line_number(), *sensor_column_ + 1);
  entry->second =
      bind({name, sites_.size() == 1 ? sensor : name, table_.heading().columns[*value_column_].unit},
           *value_column_, place);
  if (entry->second.empty() && long_.size() < 20)
    spdlog::info("{}: ignoring {}, which names no sensor", place, excerpt(name));
  return entry->second;
}

bool SampleTable::next() {
  samples_.clear();
  if (!table_.next()) return false;
  for (const Binding& binding : bindings_of_row()) {
    const SensorOptions& sensor = sensor_of(*binding.route);
    const double value = binding.conversion(table_.number(binding.column), sensor.quantity);
    samples_.push_back(
        {binding.route->sensor, known(value) ? sensor.end_for(table_.stamp()) : table_.stamp(), value});
  }
  return true;
}

}  // namespace nowcastd
