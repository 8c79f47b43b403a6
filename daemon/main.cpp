#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>

#include "adapters/input_error.hpp"
#include "daemon/commands/commands.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2 };

/// A subcommand and the arguments that it will be called with.
template <class Arguments>
struct Command {
  Command(CLI::App& app, const std::string& name, const std::string& summary,
          void (*action)(const Arguments&))
      : cli(app.add_subcommand(name, summary)) {
    cli->callback([action, given = arguments] { action(*given); });
  }

  template <class T>
  CLI::Option* option(const std::string& name, T Arguments::*field, const std::string& type,
                      const std::string& help) {
    return cli->add_option(name, (*arguments).*field, help)->type_name(type);
  }

  void flag(const std::string& name, bool Arguments::*field, const std::string& help) {
    cli->add_flag(name, (*arguments).*field, help);
  }

  void choice_of_forecast() {
    option("--site", &Arguments::site, "ID", "Which site [the first]");
    option("--forecast", &Arguments::forecast, "ID", "Which forecast's step [the fastest]");
  }

  void config() {
    option("-c,--config", &Arguments::config, "FILE", "The configuration: JSON with comments")->required();
  }

  std::shared_ptr<Arguments> arguments = std::make_shared<Arguments>();
  CLI::App* cli;
};

void add_run(CLI::App& app) {
  Command command(app, "run", "Forecast live: MQTT in, ZeroMQ out", run);
  command.config();
  command.cli->footer("Runs until SIGINT or SIGTERM. The broker may start later, or restart.");
}

void add_demo(CLI::App& app) {
  Command command(app, "demo", "Forecast a simulated plant, with no set-up", demo);
  command.option("--broker", &DemoArguments::broker, "URL", "Send the samples through this MQTT broker");
  command.option("--publish", &DemoArguments::publish, "ENDPOINT",
                 "Publish here [tcp://127.0.0.1:5556 if free]");
  command.option("--duration", &DemoArguments::duration, "DURATION",
                 "Stop after this long [Ctrl-C, or 20s in a pipe]");
  command.option("--speed", &DemoArguments::speed, "N", "Simulated seconds per second [20]")
      ->check(CLI::Range(0.1, 1e4));
}

void add_replay(CLI::App& app) {
  Command command(app, "replay", "Backtest on recorded data, and print scores by horizon", replay);
  command.config();
  command
      .option("files", &ReplayArguments::files, "FILE", "CSV with a time column and one column per sensor")
      ->required();
  command.option("-o,--out", &ReplayArguments::out, "FILE", "Write the forecasts as CSV");
  command.option("--from", &ReplayArguments::from, "TIME",
                 "Learn from everything, but write and score from this time on");
  command.option("--every", &ReplayArguments::every, "DURATION",
                 "Write and score only issue times that are multiples of this");
  command
      .option("--models", &ReplayArguments::models, "A,B",
              "Show these models' own forecasts, such as persistence,setar [ensemble]")
      ->delimiter(',')
      ->allow_extra_args(false);
  command.flag("--detail", &ReplayArguments::detail,
               "Also print nRMSE, interval width and score, PIT and reliability");
  command.cli->footer(
      "Example: nowcastd replay -c site.jsonc june.csv --from 2026-06-08T00:00:00Z --out forecasts.csv");
}

void add_feed(CLI::App& app) {
  Command command(app, "feed", "Publish recorded data to the broker, as the sensors would", feed);
  command.config();
  command.option("files", &FeedArguments::files, "FILE", "As for replay")->required();
  command.option("--speed", &FeedArguments::speed, "N", "Recorded seconds per second; 0 for no pauses [1]")
      ->check(CLI::Range(0.0, 1e12));
  command.cli->footer(R"(Samples keep their recorded times, so the daemon needs "clock": "data".)");
}

void add_watch(CLI::App& app) {
  Command command(app, "watch", "Show forecasts: a live table on a terminal, JSON lines in a pipe", watch);
  command.option("endpoint", &WatchArguments::endpoint, "ENDPOINT",
                 "Where the daemon publishes [tcp://127.0.0.1:5556]");
  command.option("-t,--topic", &WatchArguments::topic, "PREFIX",
                 "Only topics that start so, such as status/ or forecast/mesa/fast/");
  command.option("-n,--count", &WatchArguments::count, "N", "Stop after this many messages");
}

void add_check(CLI::App& app) {
  Command command(app, "check", "Validate a configuration and explain what it will do", check);
  command.config();
}

void add_diagnose(CLI::App& app) {
  Command command(app, "diagnose", "Say what the models learn from recorded data, and test their assumptions",
                  diagnose);
  command.config();
  command.option("files", &DiagnoseArguments::files, "FILE", "As for replay")->required();
  command.choice_of_forecast();
  command.flag("--json", &DiagnoseArguments::json, "Print JSON");
}

void add_simulate(CLI::App& app) {
  Command command(app, "simulate", "Draw a seeded scenario, as CSV that replay and feed accept", simulate);
  command.option("-c,--config", &SimulateArguments::config, "FILE",
                 "The site [one 1 Hz sensor, ghi, at 16.22, -61.53]");
  command.option("files", &SimulateArguments::files, "FILE",
                 "Measurements for setar to learn from, or for par to agree with");
  command
      .option("-m,--model", &SimulateArguments::model, "NAME",
              "setar: 1 Hz days; par: a field at points and inverters; clouds: drifting clouds [setar]")
      ->check(CLI::IsMember({"setar", "par", "clouds"}).description(""));
  command.option("--seed", &SimulateArguments::seed, "N", "The same seed gives the same scenario [1]");
  command.option("--start", &SimulateArguments::start, "TIME", "For setar and clouds [2026-06-15T04:00:00Z]");
  command.option("--duration", &SimulateArguments::duration, "DURATION", "For setar and clouds [1d]");
  command.choice_of_forecast();
  command.option("-o,--out", &SimulateArguments::out, "FILE", "[standard output]");
}

int execute(int argc, char** argv) {
  spdlog::set_default_logger(spdlog::stderr_color_mt("nowcastd"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %^%l%$: %v", spdlog::pattern_time_type::utc);

  CLI::App app(
      "Probabilistic forecasts of irradiance and inverter power, from one second to six hours ahead.",
      "nowcastd");
  app.set_version_flag("--version", "nowcastd " NOWCASTD_VERSION);
  app.add_flag_callback(
      "-v,--verbose", [] { spdlog::set_level(spdlog::level::debug); }, "Log more");
  app.require_subcommand(0, 1)->fallthrough();
  for (const auto add :
       {add_demo, add_run, add_check, add_replay, add_feed, add_watch, add_diagnose, add_simulate})
    add(app);
  app.footer("Start with `nowcastd demo`. Each command has its own --help.");

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kDone : kBadInput;
  }
  if (!app.get_subcommands().empty()) return kDone;
  std::cerr << app.help();
  return kBadInput;
}

int report(const std::exception& error, ExitStatus status) {
  std::cerr << "nowcastd: " << error.what() << '\n';
  return status;
}

}  // namespace
}  // namespace nowcastd

int main(int argc, char** argv) {
  using namespace nowcastd;
  try {
    return execute(argc, argv);
  } catch (const InputError& error) {
    return report(error, kBadInput);
  } catch (const OptionError& error) {
    return report(error, kBadInput);
  } catch (const std::exception& error) {
    return report(error, kFailed);
  }
}
