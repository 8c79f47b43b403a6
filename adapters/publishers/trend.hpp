#pragma once

#include <string>

#include "engine/forecast.hpp"

namespace nowcastd {

/// The recent past of one series, for charts: what was observed, and the mean, P10 and P90 that were
/// forecast. It reaches back three times the longest horizon, in at most 300 points.
class Trend {
 public:
  Trend() = default;
  explicit Trend(const Series& series);

  bool suits(const Series& series) const;
  void add(const Forecast& forecast);
  /// An object of lists, oldest first.
  std::string json() const;

 private:
  std::vector<Duration> horizons_;
  Duration spacing_{};
  std::vector<Time> times_;  ///< A ring, as are the rows.
  Grid<float> rows_;
  std::size_t added_ = 0;
  std::chrono::steady_clock::time_point last_added_;
};

}  // namespace nowcastd
