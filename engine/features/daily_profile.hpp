#pragma once

#include <array>

#include "engine/estimation/linear_basis.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// What the index has lately been at some time of day.
struct Usual {
  double mean = 0.7;
  double clear = 1;  ///< When the sky looked clear. Shows shading, soiling, and the clear-sky model's bias.

  double clear_days = 0;  ///< That `clear` rests on. Not saved.

  void persist(auto& io) { io(mean, clear); }
};

/// Learns a station's diurnal cycle, by the phase of the day so that it follows the seasons.
class DailyProfile {
 public:
  /// `change` is the size of the last step in the index.
  void add(double day_phase, double index, double change, Duration step);

  Usual at(double day_phase) const;

  void persist(auto& io) { io(all_, clear_, all_day_, clear_day_, brightest_); }

 private:
  static constexpr std::size_t kSlots = 49;

  struct Slot {
    double sum = 0;
    double weight = 0;

    void add(double value, double share, double memory);
    double mean(double prior, double prior_weight) const {
      return (sum + prior * prior_weight) / (weight + prior_weight);
    }

    void persist(auto& io) { io(sum, weight); }
  };

  static LinearBasis slots_about(double day_phase);

  std::array<Slot, kSlots> all_;
  std::array<Slot, kSlots> clear_;
  Slot all_day_;
  Slot clear_day_;
  double brightest_ = 1;
};

}  // namespace nowcastd
