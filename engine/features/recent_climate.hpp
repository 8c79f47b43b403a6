#pragma once

#include <array>
#include <cstddef>

namespace nowcastd {

/// What a station's sky has been like over the last hours, days and weeks of daylight, at any step.
class RecentClimate {
 public:
  static constexpr std::array kMemories{1.5, 6.0, 30.0, 200.0};  ///< Hours of a typical clear sky.

  struct Summary {
    double mean;       ///< Of the index over that of a clear sky, as are the next two.
    double deviation;  ///< The standard deviation.
    double change;     ///< The mean absolute change from tick to tick.
    double clear;      ///< The share of ticks that were clear.
  };

  /// `clear` is the index of a clear sky, and `hours` is what the tick counts for.
  void add(double index, double clear, double change, double hours);

  Summary over(std::size_t memory) const;
  double hours() const { return hours_; }
  /// The highest index that has lately lasted for a while. It shows a meter's gain where nothing else does.
  double peak() const { return peak_; }

  void persist(auto& io) { io(moments_, hours_, smoothed_, peak_); }

 private:
  struct Moments {
    double mean = 0.7;
    double squares = 0.6;
    double change = 0;
    double clear = 0.4;

    void persist(auto& io) { io(mean, squares, change, clear); }
  };

  std::array<Moments, kMemories.size()> moments_;
  double hours_ = 0;
  double smoothed_ = 0;
  double peak_ = 0;
};

}  // namespace nowcastd
