#pragma once

#include <deque>
#include <string>

#include "engine/forecast.hpp"

namespace nowcastd {

/// What a plant's forecast is worth to someone who holds a reserve against a fall of its power.
///
/// With the forecast, the reserve is the present power less the P10 of the lowest power up to the horizon.
/// The yardstick is the smallest fixed reserve that falls short no more often. It is chosen with hindsight,
/// and is never more than the present power.
class ReserveTally {
 public:
  /// Of a series with `ramp.minimum`.
  explicit ReserveTally(const Series& series);

  /// Call with each of its forecasts.
  void add(const Forecast& forecast);
  /// By horizon: `n`, and the mean reserves `forecast` and `fixed` in W, and the share of times `short`.
  std::string json() const;

 private:
  static constexpr std::size_t kBins = 1'000;  ///< Over the capacity.

  struct Issued {
    Time time;
    double power;
    double lowest;
    std::vector<double> reserves;
  };
  struct Sums {
    double count = 0;
    double reserve = 0;
    double shortfalls = 0;
    std::array<double, kBins> falls{};
    std::array<double, kBins> powers{};
  };

  std::size_t bin_of(double power) const;
  double fixed_reserve(const Sums& sums) const;

  std::vector<Duration> horizons_;
  Duration step_;
  double capacity_;
  Time last_ = kNever;
  std::deque<Issued> pending_;
  std::vector<Sums> sums_;
};

}  // namespace nowcastd
