#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>

#include "adapters/survey/account.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "daemon/commands/commands.hpp"
#include "engine/numeric.hpp"
#include "engine/validation.hpp"

namespace nowcastd {
namespace {

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2 };

/// Unlike `CLI::Range`, it lets no NaN through.
std::function<std::string(const std::string&)> within(double low, double high) {
  return [=](const std::string& text) {
    const double value = parse_reading(text).value_or(kMissing);
    return value >= low && value <= high ? "" : fmt::format("use a number from {:g} to {:g}", low, high);
  };
}

/// A subcommand and the arguments that it will be called with.
template <class Arguments>
struct Command {
  Command(CLI::App& app, const std::string& name, const std::string& summary, void (*action)(Arguments&))
      : cli(app.add_subcommand(name, summary)) {
    cli->callback([action, given = arguments] { action(*given); });
  }

  template <class T, class Owner>
  CLI::Option* option(const std::string& name, T Owner::*field, const std::string& type,
                      const std::string& help) {
    return cli->add_option(name, (*arguments).*field, help)->type_name(type);
  }

  CLI::Option* flag(const std::string& name, bool Arguments::*field, const std::string& help) {
    return cli->add_flag(name, (*arguments).*field, help);
  }

  void choice_of_forecast() {
    option("--site", &Arguments::site, "ID", "Which site [the first]");
    option("--forecast", &Arguments::forecast, "ID", "Which forecast's step [the fastest]");
  }

  void file_options() {
    const auto about_files = [](CLI::Option* added) {
      return added->group("What files do not say about themselves")->allow_extra_args(false);
    };
    about_files(option("--timezone", &Arguments::timezone, "ZONE",
                       "Of times that name none: UTC, UTC-7, Europe/Berlin"));
    about_files(option("--date-order", &Arguments::date_order, "ORDER", "day-first or month-first"));
    about_files(
        option("--epoch-unit", &Arguments::epoch_unit, "UNIT", "s, ms, us or ns [told from the size]"));
    about_files(option("--decimal", &Arguments::decimal, "MARK", "point or comma"));
    about_files(option("--time-column", &Arguments::time_columns, "A[,B...]",
                       "A stamp; date,clock; year,day,clock; or year,month,day,hour,minute"))
        ->delimiter(',');
    about_files(option(
        "--column", &Arguments::columns, "[ID=]NAME",
        "The column of a sensor; without --config, a column to use, and its quantity. Repeat for more"));
    about_files(option("--sensor-column", &Arguments::sensor_column, "NAME",
                       "In a table with one row per sample: the sensor's name"));
    about_files(option("--value-column", &Arguments::value_column, "NAME", "And its value"));
  }

  /// Returns those that a configuration takes the place of.
  std::vector<CLI::Option*> site_options() {
    return {option("--latitude", &Arguments::latitude, "DEGREES", "South is negative"),
            option("--longitude", &Arguments::longitude, "DEGREES", "West is negative"),
            option("--altitude", &Arguments::altitude, "METRES", "[from the file, or 0]"),
            option("--unit", &Arguments::units, "UNIT",
                   "Such as kW/m2, lux, kW or kWh. Repeat for irradiance and power [from the file]")
                ->allow_extra_args(false),
            option("--gain", &Arguments::gain, "N",
                   "Multiplies the irradiance, or the power if there is none [1]"),
            option("--label", &Arguments::label, "LABEL",
                   "What a stamp marks: instant, end or start [from the file and the sun]"),
            option("--surface-tilt", &Arguments::surface_tilt, "DEGREES",
                   "Of tilted sensors, or else of the modules [fitted]"),
            option("--surface-azimuth", &Arguments::surface_azimuth, "DEGREES", "Clockwise from north")};
  }

  void config_or_first_try() {
    CLI::Option* file =
        option("-c,--config", &Arguments::config, "FILE", "The configuration: JSON with comments");
    std::vector<CLI::Option*> others = site_options();
    others.push_back(option("--write-config", &Arguments::write_config, "FILE",
                            "Save the configuration that was worked out"));
    for (CLI::Option* added : others) added->group("A first try, without --config")->excludes(file);
    file_options();
  }

  void curve_options() {
    option("--server-key", &Arguments::server_key, "KEY|FILE", "The daemon's public key, if it uses CURVE");
    option("--secret-key-file", &Arguments::secret_key_file, "FILE",
           "This program's own secret key, from keygen");
  }

  void threads_option() {
    option("--threads", &Arguments::threads, "N",
           "Share out the sites among so many [one for each core, up to 8]")
        ->check(within(1, 256));
  }

  CLI::Option* config() {
    return option("-c,--config", &Arguments::config, "FILE", "The configuration: JSON with comments")
        ->required();
  }

  std::shared_ptr<Arguments> arguments = std::make_shared<Arguments>();
  CLI::App* cli;
};

void add_run(CLI::App& app) {
  Command command(app, "run", "Forecast live: MQTT in, ZeroMQ out", run);
  command.config();
  command.threads_option();
  command.cli->footer(
      "Runs until SIGINT or SIGTERM. SIGHUP reloads the configuration. The broker may start later, or "
      "restart.");
}

void add_init(CLI::App& app) {
  Command command(app, "init", "Write a configuration, from a file or from what a broker carries", init);
  command.option("files", &InitArguments::files, "FILE",
                 "As for replay. With none, it listens to the broker");
  command.option("-o,--out,--write-config", &InitArguments::out, "FILE", "[standard output]");
  command.option("--broker", &InitArguments::broker, "URL", "[tcp://127.0.0.1:1883]");
  command.option("--topic", &InitArguments::topic, "FILTER", "Listen only to these [#]");
  command.option("--username", &InitArguments::username, "NAME", "For the broker");
  command.option("--password-file", &InitArguments::password_file, "FILE", "And its password");
  command.option("--duration", &InitArguments::duration, "DURATION", "How long to listen [1min]");
  command.site_options();
  command.file_options();
}

void add_demo(CLI::App& app) {
  Command command(app, "demo", "Forecast a simulated plant, with no set-up", demo);
  command.option("--broker", &DemoArguments::broker, "URL", "Send the samples through this MQTT broker");
  command.option("--publish", &DemoArguments::publish, "ENDPOINT",
                 "Publish here [tcp://127.0.0.1:5556 if free]");
  command.option("--listen", &DemoArguments::listen, "ADDRESS",
                 "Serve the dashboard here [127.0.0.1:8556 if free]");
  command.option("--duration", &DemoArguments::duration, "DURATION",
                 "Stop after this long [Ctrl-C, or 20s in a pipe]");
  command.option("--speed", &DemoArguments::speed, "N", "Simulated seconds per second [20]")
      ->check(within(0.1, 1e4));
}

void add_replay(CLI::App& app) {
  Command command(app, "replay", "Backtest on recorded data, and print scores by horizon", replay);
  command.config_or_first_try();
  command
      .option(
          "files", &ReplayArguments::files, "FILE",
          "CSV, TOA5 or .xlsx, gzipped or not; - is standard input. Or a daemon's journal, or its state_dir")
      ->required();
  command.option("-o,--out", &ReplayArguments::out, "FILE", "Write the forecasts as CSV");
  command.option("--outside", &ReplayArguments::outside, "FILE",
                 "Outside forecasts, as CSV: site,source,received,time,value");
  command.option("--outlook", &ReplayArguments::outlook, "FILE",
                 "Write the energy of today and tomorrow as CSV");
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
  command.option("--report", &ReplayArguments::report, "FILE", "Write a self-contained HTML report");
  command.option("--load-state", &ReplayArguments::load_state, "DIR", "Start from the state in this folder");
  command.option("--save-state", &ReplayArguments::save_state, "DIR",
                 "Save what was learned, for run to start from");
  command
      .flag("--replace-state", &ReplayArguments::replace_state, "Allow that where there is a state already")
      ->needs("--save-state");
  command.threads_option();
  command.cli->footer(
      "Example: nowcastd replay -c site.jsonc june.csv --from 2026-06-08T00:00:00Z --out forecasts.csv");
}

void add_feed(CLI::App& app) {
  Command command(app, "feed", "Publish recorded data to the broker, as the sensors would", feed);
  command.config();
  command.file_options();
  command.option("files", &FeedArguments::files, "FILE", "As for replay")->required();
  command.option("--speed", &FeedArguments::speed, "N", "Recorded seconds per second; 0 for no pauses [1]")
      ->check(within(0, 1e12));
  command.cli->footer(R"(Samples keep their recorded times, so the daemon needs "clock": "data".)");
}

void add_watch(CLI::App& app) {
  Command command(app, "watch", "Show forecasts: a live table on a terminal, JSON lines in a pipe", watch);
  command.option("endpoint", &WatchArguments::endpoint, "ENDPOINT",
                 "Where the daemon publishes [tcp://127.0.0.1:5556]");
  command.option("-t,--topic", &WatchArguments::topic, "PREFIX",
                 "Only topics that start so, such as status/ or forecast/mesa/fast/");
  command.option("-n,--count", &WatchArguments::count, "N", "Stop after this many messages")
      ->check(within(0, 1e15));
  command.option("--snapshot", &WatchArguments::snapshot, "ENDPOINT",
                 "Where to ask for the newest messages first, or off [the next port]");
  command.curve_options();
}

void add_proxy(CLI::App& app) {
  Command command(app, "proxy", "Offer several daemons' messages on one endpoint", proxy);
  command.option("sources", &ProxyArguments::sources, "ENDPOINT", "Where the daemons publish")->required();
  command.option("--publish", &ProxyArguments::publish, "ENDPOINT", "Where subscribers connect")->required();
  command.curve_options();
  command
      .option("--allow", &ProxyArguments::allow, "KEY|FILE",
              "Use CURVE, and let this subscriber in. Repeat for more")
      ->allow_extra_args(false);
}

void add_keygen(CLI::App& app) {
  Command command(app, "keygen", "Make a key pair for ZeroMQ's CURVE", keygen);
  command.option("file", &KeygenArguments::file, "FILE",
                 "For the secret key; the public one goes in FILE.pub [print both]");
}

void add_reset(CLI::App& app) {
  Command command(app, "reset", "Forget what was learned of one site, sensor or inverter", reset);
  command.config();
  command.option("what", &ResetArguments::what, "SITE[/ID]", "What to forget")->required();
  command.option("--state-dir", &ResetArguments::state_dir, "DIR",
                 "The daemon's, if its configuration does not say");
  command.flag("--clock", &ResetArguments::clock,
               "Forget only what time it is at the site, so that the data clock can go back");
  command.cli->footer("The daemon need not be stopped.");
}

void add_check(CLI::App& app) {
  Command command(app, "check", "Validate a configuration and explain what it will do", check);
  CLI::Option* config = command.config()->required(false);
  command
      .flag("--schema", &CheckArguments::schema, "Print the configuration's JSON Schema instead, for editors")
      ->excludes(config);
  CLI::Option* listen = command.flag("--listen", &CheckArguments::listen,
                                     "Also connect, and show what arrives and how it is read");
  command.flag("--registers", &CheckArguments::registers, "Print only the map of modbus_out, as CSV")
      ->excludes(listen);
  command.option("--duration", &CheckArguments::duration, "DURATION",
                 "How long to listen; Ctrl-C ends it early [10s]");
}

void add_diagnose(CLI::App& app) {
  Command command(app, "diagnose", "Say what the models learn from recorded data, and test their assumptions",
                  diagnose);
  command.config_or_first_try();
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

  CLI::App app("Probabilistic forecasts of irradiance and inverter power, from one second to two days ahead.",
               "nowcastd");
  app.set_version_flag("--version", "nowcastd " NOWCASTD_VERSION);
  app.add_flag_callback(
      "-v,--verbose", [] { spdlog::set_level(spdlog::level::debug); }, "Log more");
  app.require_subcommand(0, 1)->fallthrough();
  for (const auto add : {add_demo, add_init, add_run, add_check, add_replay, add_feed, add_watch,
                         add_diagnose, add_simulate, add_reset, add_keygen, add_proxy})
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

/// As a shell would take it again.
std::string command_line(std::span<char*> arguments) {
  std::string line;
  for (const std::string word : arguments) {
    const auto is_plain = [](unsigned char c) {
      return std::isalnum(c) != 0 || std::strchr("+,-./:=_", c) != nullptr;
    };
    line += ' ' + (!word.empty() && std::ranges::all_of(word, is_plain)
                       ? word
                       : '\'' + replaced(word, "'", R"('\'')") + '\'');
  }
  return line;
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
  } catch (const Questions& questions) {
    report(questions, kBadInput);
    std::cerr << "Correct this where need be, and run it:\n " << command_line({argv, argv + argc})
              << questions.flags() << '\n';
    return kBadInput;
  } catch (const InputError& error) {
    return report(error, kBadInput);
  } catch (const OptionError& error) {
    return report(error, kBadInput);
  } catch (const std::exception& error) {
    return report(error, kFailed);
  }
}
