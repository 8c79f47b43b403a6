#pragma once

#include <cstdint>

#include "engine/time.hpp"

namespace nowcastd {

struct RampWarningOptions {
  double probability = 0.5;
  Duration within = 15min;  ///< The longest horizon up to this counts, or else the shortest.
  Duration hold = 5min;     ///< Broken cloud comes in spells, and one spell should be one warning.
};

struct HistoryOptions {
  std::uint64_t limit = 200'000'000;  ///< Bytes.
  RampWarningOptions ramp_warning;
};

}  // namespace nowcastd
