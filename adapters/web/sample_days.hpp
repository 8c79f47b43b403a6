#pragma once

#include <array>
#include <optional>
#include <string>

#include "engine/forecast.hpp"
#include "engine/outlook/local_days.hpp"

namespace nowcastd {

/// Keeps the calmest, the roughest and the last day of one series, at one horizon, to show in a report.
class SampleDays {
 public:
  SampleDays(const Series& series, double longitude);

  void add(const Forecast& forecast);
  /// Its times are local.
  std::string json(const LocalDays& local);

 private:
  struct Point {
    Time issued;
    std::array<double, 5> values;  ///< Observed and clear sky then; and the mean, P10 and P90 ahead.
  };
  struct Day {
    TickNumber number = 0;
    std::vector<Point> points;
    double roughness = 0;  ///< The mean change between points, over the clear sky.
  };
  void close_day();

  std::string target_;
  Duration ahead_;
  Duration solar_offset_;
  Day open_;
  std::array<Day, 3> kept_;
};

}  // namespace nowcastd
