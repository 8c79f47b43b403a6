#include "daemon/file_input.hpp"

#include <spdlog/spdlog.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "adapters/text/text_file.hpp"
#include "config/route_config.hpp"
#include "daemon/commands/flags.hpp"
#include "daemon/journal_input.hpp"
#include "daemon/terminal/account_text.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

using Json = nlohmann::ordered_json;

/// The flags that describe files, as the configuration's "files" would.
Json files_json(const FileArguments& arguments) {
  Json files = Json::object();
  for (const auto& [key, value] : {std::pair("time_zone", arguments.timezone),
                                   {"date_order", arguments.date_order},
                                   {"epoch_unit", arguments.epoch_unit},
                                   {"decimal", arguments.decimal},
                                   {"sensor_column", arguments.sensor_column},
                                   {"value_column", arguments.value_column}}) {
    if (!value.empty()) files[key] = value;
  }
  if (!arguments.time_columns.empty()) files["time_columns"] = arguments.time_columns;
  return files;
}

std::string text_of(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

void apply_flags(const FileArguments& arguments, Config& config) {
  const FileOptions flags = read_file_options(Node::parse(text_of(files_json(arguments))));
  FileOptions& files = config.files;
  if (flags.stamps.zone) files.stamps.zone = flags.stamps.zone;
  if (flags.stamps.order != DateOrder::kUnknown) files.stamps.order = flags.stamps.order;
  if (flags.stamps.epoch_per_second) files.stamps.epoch_per_second = flags.stamps.epoch_per_second;
  if (flags.decimal) files.decimal = flags.decimal;
  if (!flags.time_columns.empty()) files.time_columns = flags.time_columns;
  if (!flags.sensor_column.empty()) files.sensor_column = flags.sensor_column;
  if (!flags.value_column.empty()) files.value_column = flags.value_column;

  for (const std::string& mapping : arguments.columns) {
    const std::string id = mapping.substr(0, mapping.find('='));
    const auto route = std::ranges::find_if(config.routes, [&](const Route& r) {
      const SiteOptions& site = config.engine.sites[r.sensor.site];
      return site.sensors[r.sensor.sensor].id == id || site.id + "/" + site.sensors[r.sensor.sensor].id == id;
    });
    if (route == config.routes.end() || id == mapping)
      throw InputError("--column: write " + excerpt(mapping) +
                       " as ID=NAME, with the id of a sensor in the configuration");
    route->column = mapping.substr(id.size() + 1);
  }
}

/// A pipe can be read once, and working out a configuration reads it twice. The copy lasts until the program
/// ends.
void keep_for_rereading(std::string& path) {
  if (path != "-" && !std::filesystem::is_fifo(path)) return;
  TextFile source(path);
  std::FILE* copy = make_temporary_file().release();
  for (std::string line; source.next(line);) fmt::print(copy, "{}\n", line);
  if (std::fflush(copy) != 0)
    throw std::runtime_error("no room for a temporary copy of the input; set TMPDIR");
  path = fmt::format("/proc/self/fd/{}", fileno(copy));
}

}  // namespace

SurveyHints hints_of(const FileArguments& arguments) {
  SurveyHints hints{.files = read_file_options(Node::parse(text_of(files_json(arguments)))),
                    .zone_name = arguments.timezone,
                    .location = {arguments.latitude, arguments.longitude, arguments.altitude},
                    .columns = arguments.columns,
                    .units = arguments.units,
                    .gain = arguments.gain,
                    .surface = {arguments.surface_tilt, arguments.surface_azimuth}};
  constexpr std::array<std::string_view, 3> kLabels{"instant", "end", "start"};
  const auto* label = std::ranges::find(kLabels, arguments.label);
  if (label != kLabels.end()) hints.label = static_cast<Label>(label - kLabels.begin());
  if (!hints.label && !arguments.label.empty()) throw InputError("--label: use instant, end or start");
  if (!known(hints.gain) || hints.gain == 0) throw InputError("--gain: use a number other than 0");
  if (hints.surface.tilt == 0) hints.surface.azimuth = known_or(hints.surface.azimuth, 180);
  if (known(hints.surface.tilt) && !known(hints.surface.azimuth))
    throw InputError("--surface-tilt needs --surface-azimuth, clockwise from north");
  return hints;
}

SiteDraft survey_first_try(FileArguments& arguments) {
  for (std::string& path : arguments.files) keep_for_rereading(path);
  SiteDraft draft = survey_files(arguments.files, hints_of(arguments));
  print_account(fmt::format("How {} was read, assuming what it does not say:", draft.origin), draft.account);
  return draft;
}

Config config_for(FileArguments& arguments, Account* account) {
  if (!journal_files(arguments.files).empty()) throw InputError("only replay reads a journal");
  if (!arguments.config.empty()) {
    Config config = load_config(arguments.config);
    apply_flags(arguments, config);
    return config;
  }
  refuse_to_replace("--write-config", arguments.write_config);
  const SiteDraft draft = survey_first_try(arguments);
  if (account != nullptr) *account = draft.account;
  Config config = parse_config(draft.text(false));
  for (const std::string& warning : warnings(config.engine)) spdlog::warn("{}", warning);
  if (!arguments.write_config.empty()) write_whole(arguments.write_config, config.text);
  return config;
}

}  // namespace nowcastd
