#pragma once

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

// One function per command, each in its own file. They throw `InputError` or `OptionError` for what the
// user got wrong, and anything else for a failure while running.

namespace nowcastd {

/// How to read recorded files.
struct FileArguments {
  std::string config;
  std::vector<std::string> files;
  std::string timezone;
  std::string date_order;
  std::string epoch_unit;
  std::string decimal;
  std::vector<std::string> time_columns;
  std::vector<std::string> columns;
  std::string sensor_column;
  std::string value_column;

  // In place of a configuration.
  double latitude = NAN;
  double longitude = NAN;
  double altitude = NAN;
  std::vector<std::string> units;
  double gain = 1;
  std::string label;
  double surface_tilt = NAN;
  double surface_azimuth = NAN;
  std::string write_config;
};

struct InitArguments : FileArguments {
  std::string out = "-";
  std::string broker;
  std::string topic = "#";
  std::string username;
  std::string password_file;
  std::string duration = "1min";
};
void init(InitArguments& arguments);

struct RunArguments {
  std::string config;
  std::size_t threads = 0;
};
void run(RunArguments& arguments);

struct DemoArguments {
  std::string broker;
  std::string publish;
  std::string listen;
  std::string duration;
  double speed = 20;
};
void demo(DemoArguments& arguments);

struct ReplayArguments : FileArguments {
  std::string out;
  std::string outside;
  std::string outlook;
  std::string from;
  std::string every;
  std::vector<std::string> models{"ensemble"};
  bool detail = false;
  std::string report;
  std::string load_state;
  std::string save_state;
  bool replace_state = false;
  std::size_t threads = 0;
};
void replay(ReplayArguments& arguments);

struct FeedArguments : FileArguments {
  double speed = 1;
};
void feed(FeedArguments& arguments);

/// How to reach a daemon that uses CURVE.
struct CurveArguments {
  std::string server_key;
  std::string secret_key_file;
};

struct WatchArguments : CurveArguments {
  std::string snapshot;
  std::string endpoint = "tcp://127.0.0.1:5556";
  std::string topic;
  std::size_t count = 0;
};
void watch(WatchArguments& arguments);

struct ProxyArguments : CurveArguments {
  std::vector<std::string> sources;
  std::string publish;
  std::vector<std::string> allow;
};
void proxy(ProxyArguments& arguments);

struct KeygenArguments {
  std::string file;
};
void keygen(KeygenArguments& arguments);

struct ResetArguments {
  std::string config;
  std::string state_dir;
  std::string what;
  bool clock = false;
};
void reset(ResetArguments& arguments);

struct CheckArguments {
  std::string config;
  bool schema = false;
  bool registers = false;
  bool listen = false;
  std::string duration = "10s";
};
void check(CheckArguments& arguments);

struct DiagnoseArguments : FileArguments {
  std::string site;
  std::string forecast;
  bool json = false;
};
void diagnose(DiagnoseArguments& arguments);

struct SimulateArguments : FileArguments {
  std::string site;
  std::string forecast;
  std::string model = "setar";
  std::string start = "2026-06-15T04:00:00Z";
  std::string duration = "1d";
  std::uint64_t seed = 1;
  std::string out = "-";
};
void simulate(SimulateArguments& arguments);

}  // namespace nowcastd
