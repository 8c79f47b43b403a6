#pragma once

#include <cstdint>
#include <string>
#include <vector>

// One function per command, each in its own file. They throw `InputError` or `OptionError` for what the
// user got wrong, and anything else for a failure while running.

namespace nowcastd {

struct RunArguments {
  std::string config;
};
void run(const RunArguments& arguments);

struct DemoArguments {
  std::string broker;
  std::string publish;
  std::string duration;
  double speed = 20;
};
void demo(const DemoArguments& arguments);

struct ReplayArguments {
  std::string config;
  std::vector<std::string> files;
  std::string out;
  std::string from;
  std::string every;
  std::vector<std::string> models{"ensemble"};
  bool detail = false;
};
void replay(const ReplayArguments& arguments);

struct FeedArguments {
  std::string config;
  std::vector<std::string> files;
  double speed = 1;
};
void feed(const FeedArguments& arguments);

struct WatchArguments {
  std::string endpoint = "tcp://127.0.0.1:5556";
  std::string topic;
  std::size_t count = 0;
};
void watch(const WatchArguments& arguments);

struct CheckArguments {
  std::string config;
};
void check(const CheckArguments& arguments);

struct DiagnoseArguments {
  std::string config;
  std::vector<std::string> files;
  std::string site;
  std::string forecast;
  bool json = false;
};
void diagnose(const DiagnoseArguments& arguments);

struct SimulateArguments {
  std::string config;
  std::vector<std::string> files;
  std::string site;
  std::string forecast;
  std::string model = "setar";
  std::string start = "2026-06-15T04:00:00Z";
  std::string duration = "1d";
  std::uint64_t seed = 1;
  std::string out = "-";
};
void simulate(const SimulateArguments& arguments);

}  // namespace nowcastd
