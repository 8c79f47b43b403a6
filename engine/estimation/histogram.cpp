#include "engine/estimation/histogram.hpp"

#include <algorithm>
#include <utility>

namespace nowcastd {
namespace {

// Position p in bins from the middle stands for the value kFine sinh(p / kBinsPerFold): up to ±27.
constexpr double kFine = 0.13;
constexpr double kBinsPerFold = 10;

constexpr double kKept = 0.95;       // Of the mass, whenever it fills the memory. Fading in steps saves time.
constexpr double kVanished = 1e-30;  // Subnormal numbers are slow.

}  // namespace

Histogram::Bin Histogram::bin_of(double value) {
  if (!known(value)) return Bin{kBins};
  const double position = kBins / 2.0 + kBinsPerFold * std::asinh(value / kFine);
  return Bin{static_cast<std::size_t>(std::clamp(position, 0.0, kBins - 1.0))};
}

void Histogram::add(Bin bin, double weight) {
  if (bin == Bin{kBins}) return;
  Single& mass = mass_[static_cast<std::size_t>(bin)];
  const double before = std::exchange(mass, mass + weight);
  total_ += mass - before;  // As it was rounded.
  if (total_ < memory_) return;
  for (Single& one : mass_) one = one < kVanished ? 0 : one * kKept;
  total_ *= kKept;
}

double Histogram::quantile(double level) const {
  double remaining = level * total_;
  std::size_t bin = 0;
  while (bin + 1 < kBins && remaining >= mass_[bin]) remaining -= mass_[bin++];
  const double position = bin + (mass_[bin] > remaining ? remaining / mass_[bin] : 1);
  return kFine * std::sinh((position - kBins / 2.0) / kBinsPerFold);
}

}  // namespace nowcastd
