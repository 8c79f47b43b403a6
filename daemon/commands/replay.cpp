#include <spdlog/spdlog.h>

#include <filesystem>

#include "adapters/publishers/forecast_csv.hpp"
#include "adapters/recordings/recording.hpp"
#include "config/config.hpp"
#include "daemon/commands/commands.hpp"
#include "daemon/commands/flags.hpp"
#include "daemon/terminal/progress_bar.hpp"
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

void refuse_to_overwrite_input(const ReplayArguments& arguments) {
  const auto is_output = [&](const std::string& input) {
    std::error_code absent;
    return std::filesystem::equivalent(input, arguments.out, absent);
  };
  if (is_output(arguments.config) || std::ranges::any_of(arguments.files, is_output)) {
    throw InputError("--out: " + arguments.out + " is also an input; choose another name");
  }
}

void play(Recording& recording, Engine& engine) {
  ProgressBar progress;
  while (const std::optional<Sample> sample = recording.next()) {
    if (known(sample->value)) {
      engine.add(*sample);
    } else {
      engine.advance(sample->source.site, sample->time);
    }
    if (progress.due()) progress.draw(recording.progress(), sample->time);
  }
  engine.finish();
}

void warn_of_unused_input(const SiteStatus& site) {
  for (const SensorStatus& sensor : site.sensors) {
    if (sensor.counts == SensorStatus{}.counts)
      spdlog::warn("{}/{} has no values in the input", site.id, sensor.id);
    for (const Verdict fault : {Verdict::kOutOfRange, Verdict::kDuplicate}) {
      if (sensor.count(fault) == 0) continue;
      spdlog::warn("{}/{}: dropped {} samples and used {}: {}", site.id, sensor.id, sensor.count(fault),
                   sensor.count(Verdict::kAccepted), explain(fault));
    }
  }
}

}  // namespace

void replay(const ReplayArguments& arguments) {
  EngineOptions options = load_config(arguments.config).engine;
  options.clock = Clock::kSorted;
  options.reporting = reporting_of(arguments);

  std::optional<ForecastCsv> csv;
  Engine engine(options, [&](const Forecast& forecast) {
    if (csv) csv->write(forecast);
  });
  Recording recording(arguments.files, options.sites);
  if (!arguments.out.empty()) {
    refuse_to_overwrite_input(arguments);
    csv.emplace(arguments.out, options.sites);
  }

  play(recording, engine);
  if (csv) csv->flush();
  for (std::size_t site = 0; site < options.sites.size(); ++site) warn_of_unused_input(engine.status(site));
  fmt::print("{}", score_table(engine.scores()));
}

}  // namespace nowcastd
