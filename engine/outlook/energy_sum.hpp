#pragma once

#include "engine/outlook.hpp"

namespace nowcastd {

/// Adds up a curve's rows to an energy with calibrated quantiles.
///
/// Quantiles would add if all rows erred together. They do only in part, as ρ = a + (1 - a) exp(-Δt / τ). So
/// each sum's distance from the mean shrinks by
///
///     s = √(Σᵢⱼ ρᵢⱼ wᵢ wⱼ) / Σᵢ wᵢ
///
/// where w is a row's width. Feedback from each outcome then holds P10, P50 and P90 on target.
class EnergySum {
 public:
  /// Of the parts of the `rows`, each `step` long, between `from` and `to`.
  Energy over(std::span<const Outlook::Row> rows, Duration step, Time from, Time to) const;
  void learn(const Energy& said, double truth);

  void persist(auto& io) { io(lower_, upper_, shift_); }

 private:
  double lower_ = 1;  ///< Stretches of each side.
  double upper_ = 1;
  double shift_ = 0;  ///< Of P50, as a share of the width.
};

}  // namespace nowcastd
