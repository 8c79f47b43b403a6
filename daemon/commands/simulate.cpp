#include <spdlog/spdlog.h>

#include "adapters/recordings/sample_writer.hpp"
#include "config/config.hpp"
#include "daemon/commands/commands.hpp"
#include "daemon/commands/flags.hpp"
#include "daemon/playback.hpp"
#include "engine/simulation/scenarios.hpp"

namespace nowcastd {
namespace {

/// The paper's site.
constexpr std::string_view kGuadeloupe =
    R"({"sites": [{"id": "guadeloupe", "latitude": 16.22, "longitude": -61.53,
    "sensors": [{"id": "ghi", "quantity": "ghi", "interval": "1s"}]}]})";

IndexRecord record_of(const Config& config, const SimulateArguments& arguments) {
  IndexRecord record(config.engine.sites[0], config.engine.sites[0].forecasts[0]);
  EngineOptions options = config.engine;
  options.reporting.models.clear();
  Engine engine(options, [](const Forecast& /*forecast*/) {});
  Recording recording = open_recording(arguments, config);
  play(recording, engine, [&](const Sample& sample) { record.add(sample); });
  record.finish();
  if (record.full()) spdlog::warn("using only the first {} ticks", record.ticks().size());
  return record;
}

SetarFit learned_setar(const Config& config, const SimulateArguments& arguments) {
  const SiteOptions& site = config.engine.sites[0];
  if (site.forecasts[0].step != 1s)
    throw InputError(
        "setar draws 1 Hz days, so it learns only from a forecast with a step of 1s; use --model par for "
        "slower data");
  const IndexRecord record = record_of(config, arguments);
  Runs runs;
  for (const std::size_t station : record.main_stations())
    std::ranges::move(record.log_runs(station), std::back_inserter(runs));
  const std::optional<SetarFit> fit = SetarFit::of(runs);
  if (!fit)
    throw InputError(
        "too little data to learn from: setar needs 100 daylight seconds in a row, with both sun and cloud "
        "among them");
  spdlog::info("learned a threshold at index {:.2f}, and noise of {:.4f} below and {:.4f} above it",
               std::exp(fit->equation.threshold), fit->noise[0], fit->noise[1]);
  return *fit;
}

void simulate_conditional(const Config& config, const SimulateArguments& arguments) {
  const SiteOptions& site = config.engine.sites[0];
  if (arguments.files.empty())
    throw InputError(
        "par draws a field that agrees with measurements; name a file of them, and its --config");
  if (site.points.empty() && site.inverters.empty())
    throw InputError(R"(par needs somewhere to draw the field; add "points" or "inverters" to the site)");
  const IndexRecord record = record_of(config, arguments);
  const std::vector<std::size_t> stations = record.layout().targets_near({}, Quantity::kGhi);
  if (stations.size() < 3)
    throw InputError(
        fmt::format("par needs 3 GHI sensors to learn the field's range, and there are {}", stations.size()));
  if (const auto lit = std::ranges::count_if(record.column(stations[0]).index, known); lit < 100) {
    throw InputError(fmt::format("too little data: par needs 100 daylight ticks, and there are {}", lit));
  }
  SampleWriter out(arguments.out, field_columns(record));
  simulate_field(record, site.forecasts[0].models.par.periodic, arguments.seed,
                 [&](Time stamp, Values row) { out.write(stamp, row); });
  out.flush();
}

}  // namespace

void simulate(SimulateArguments& arguments) {
  refuse_to_overwrite(arguments.out, arguments.config, arguments.files);
  const Config whole = arguments.config.empty() ? parse_config(kGuadeloupe) : load_config(arguments.config);
  const Config config = narrowed(whole, arguments.site, arguments.forecast);
  if (arguments.model == "par") return simulate_conditional(config, arguments);
  if (arguments.model == "clouds" && !arguments.files.empty())
    throw InputError("clouds learns nothing from a file; leave it out");

  const SiteOptions& site = config.engine.sites[0];
  const Draw draw{std::chrono::floor<std::chrono::seconds>(time_flag("--start", arguments.start)),
                  duration_flag("--duration", arguments.duration), arguments.seed};
  const SetarFit fit = arguments.files.empty() ? SetarFit::guadeloupe() : learned_setar(config, arguments);
  std::vector<std::string> columns;
  for (const SensorOptions& sensor : site.sensors)
    columns.push_back(whole.engine.sites.size() > 1 ? site.id + "/" + sensor.id : sensor.id);
  SampleWriter out(arguments.out, columns);
  const RowSink sink = [&](Time stamp, Values row) { out.write(stamp, row); };
  arguments.model == "clouds" ? simulate_clouds(site, draw, sink) : simulate_setar(site, fit, draw, sink);
  out.flush();
  spdlog::info("simulated {} for {} at latitude {}, longitude {}", format_duration(draw.length), site.id,
               site.location.latitude, site.location.longitude);
}

}  // namespace nowcastd
