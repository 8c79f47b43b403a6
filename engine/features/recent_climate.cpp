#include "engine/features/recent_climate.hpp"

#include "engine/numeric.hpp"

namespace nowcastd {
namespace {

// A tick is clear as far as it lies within this of a clear sky, and of the tick before.
constexpr double kClearBand = 0.15;
// In hours.
constexpr double kPeakLasts = 0.5;   // Longer than a cloud's bright edge.
constexpr double kPeakMemory = 600;  // It falls by about 1 % a day.

}  // namespace

void RecentClimate::add(double index, double clear, double change, double hours) {
  hours_ += hours;
  smoothed_ = mix(smoothed_, index, std::min(hours / std::min(hours_, kPeakLasts), 1.0));
  peak_ = hours_ < kPeakLasts ? smoothed_ : std::max(smoothed_, peak_ * (1 - hours / kPeakMemory));

  const double relative = index / clear;
  const double clearness =
      std::max(1 - square((relative - 1) / kClearBand) - square(change / kClearBand), 0.0);
  for (std::size_t i = 0; i < kMemories.size(); ++i) {
    const double share = std::min(hours / std::min(hours_, kMemories[i]), 1.0);
    Moments& old = moments_[i];
    old = {mix(old.mean, relative, share), mix(old.squares, square(relative), share),
           faded(mix(old.change, change, share), 1), faded(mix(old.clear, clearness, share), 1)};
  }
}

RecentClimate::Summary RecentClimate::over(std::size_t memory) const {
  const auto& [mean, squares, change, clear] = moments_[memory];
  return {mean, std::sqrt(std::max(squares - square(mean), 0.0)), change, clear};
}

}  // namespace nowcastd
