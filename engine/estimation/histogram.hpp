#pragma once

#include <array>

#include "engine/numeric.hpp"
#include "engine/state/single.hpp"

namespace nowcastd {

/// A fading histogram of values that are of the order of 1, with bins that are finest near zero.
class Histogram {
 public:
  /// `memory` is the total weight at which old values start to give way. Masses are held in single precision,
  /// so it should be at most a million times a usual weight.
  explicit Histogram(double memory) : memory_(memory) {}

  void add(double value, double weight = 1) { add(bin_of(value), weight); }
  /// For a value that goes into several histograms. A missing value has a bin that counts nowhere.
  enum class Bin : std::size_t {};
  static Bin bin_of(double value);
  void add(Bin bin, double weight);

  /// Needs a positive `weight()`.
  double quantile(double level) const;

  double weight() const { return total_; }

  void persist(auto& io) { io(total_, mass_); }

 private:
  static constexpr std::size_t kBins = 120;

  double memory_;
  double total_ = 0;
  std::array<Single, kBins> mass_{};
};

}  // namespace nowcastd
