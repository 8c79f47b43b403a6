#pragma once

#include <cmath>

namespace nowcastd {

/// A field whose correlation falls off exponentially with distance, read by sensors with noise of their own.
struct Variogram {
  double range = 700;    ///< Metres.
  double nugget = 0.01;  ///< The variance of the noise, as a share of the field's. Positive.

  double correlation(double metres) const { return std::exp(-metres / range); }
  bool operator==(const Variogram&) const = default;
};

}  // namespace nowcastd
