#pragma once

#include "adapters/survey/file_columns.hpp"
#include "engine/solar/clear_sky.hpp"

namespace nowcastd {

/// One way to read a file's times.
struct Timing {
  DateOrder order = DateOrder::kDayFirst;
  std::string zone_name = "UTC";
  TimeZone zone;
  Label label = Label::kEnd;
};

/// A column's values in W/m² or W, in the order of time.
struct Trace {
  struct Point {
    Time stamp;   ///< In UTC.
    Time centre;  ///< Of the time that the value stands for.
    double value;
  };

  /// How a column's numbers become those.
  struct Reading {
    Duration interval{};
    double scale = 1;
    bool is_counter = false;
  };

  /// With at most about `most` points, evenly spread.
  Trace(const FileColumn& column, const Reading& reading, const Timing& timing, std::size_t most = SIZE_MAX);

  /// The highest, apart from spikes. There must be a point.
  const Point& peak() const;

  std::vector<Point> points;
  Duration width{};    ///< Of the time that a value stands for.
  Duration spacing{};  ///< Between points.
};

/// The value that this `share` of them lie below. Missing if there are none.
double quantile_of(std::vector<double> values, double share);

}  // namespace nowcastd
