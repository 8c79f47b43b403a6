#include <fmt/core.h>

#include "adapters/publishers/forecast_csv.hpp"
#include "adapters/recordings/recording.hpp"
#include "config/config.hpp"
#include "daemon/commands/commands.hpp"
#include "daemon/commands/flags.hpp"
#include "daemon/file_input.hpp"
#include "daemon/playback.hpp"
#include "daemon/terminal/score_table.hpp"
#include "engine/engine.hpp"

namespace nowcastd {
namespace {

Reporting reporting_of(const ReplayArguments& arguments) {
  Reporting reporting{.models = arguments.models};
  if (!arguments.from.empty()) reporting.from = time_flag("--from", arguments.from);
  if (!arguments.every.empty()) reporting.every = duration_flag("--every", arguments.every);
  return reporting;
}

}  // namespace

void replay(ReplayArguments& arguments) {
  const Config config = config_for(arguments);
  EngineOptions options = config.engine;
  options.clock = Clock::kSorted;
  options.reporting = reporting_of(arguments);

  std::optional<ForecastCsv> csv;
  Engine engine(options, [&](const Forecast& forecast) {
    if (csv) csv->write(forecast);
  });
  Recording recording = open_recording(arguments, config);
  if (!arguments.out.empty()) {
    refuse_to_overwrite(arguments.out, arguments.config, arguments.files);
    csv.emplace(arguments.out, options.sites);
  }

  play(recording, engine);
  if (csv) csv->flush();
  fmt::print(arguments.out == "-" ? stderr : stdout, "{}", score_table(engine.scores(), arguments.detail));
}

}  // namespace nowcastd
