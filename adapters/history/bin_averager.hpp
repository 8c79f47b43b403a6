#pragma once

#include <optional>
#include <vector>

#include "engine/forecast.hpp"

namespace nowcastd {

/// The means over one bin of time.
struct Bin {
  enum Column : std::size_t { kObserved, kClearSky, kFirstHorizon };
  static constexpr std::size_t kPerHorizon = 3;  ///< Mean, P10 and P90.

  Time end;
  /// A horizon's figures are those that were forecast for the bin which ends `lead` later.
  std::vector<float> figures;

  static Duration lead(Duration horizon, Duration length) { return horizon / length * length; }
};

/// Averages one series' forecasts over bins of the time that they are about.
class BinAverager {
 public:
  /// `length` is a multiple of the series' step.
  BinAverager(const Series& series, Duration length);

  /// Returns the bin that this forecast ends, unless all its figures are zero or missing, as at night.
  std::optional<Bin> add(const Forecast& forecast);

 private:
  struct Cell {
    TickNumber bin = 0;
    double sum = 0;
    int count = 0;
    float earlier = NAN;  ///< The mean of the bin before.

    void add(TickNumber to_bin, double value);
    float mean_of(TickNumber wanted) const;
  };

  Duration length_;
  std::vector<Cell> cells_;
};

}  // namespace nowcastd
