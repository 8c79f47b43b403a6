#pragma once

#include <string>
#include <vector>

#include "engine/models/complex_ar_options.hpp"
#include "engine/samples/quantity.hpp"
#include "engine/solar/location.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// A source of clear-sky indices.
struct Station {
  std::string id;
  Quantity quantity = Quantity::kGhi;
  Offset position;
  bool is_target = true;  ///< False if it is slower than the step, and only informs the others.
};

/// What stays fixed about one forecast of one site.
struct Layout {
  Duration step = 1s;
  std::vector<TickNumber> horizons;
  std::vector<Station> stations;
  ComplexArOptions complex_ar;

  /// Up to `count` stations: this one, then the others by distance.
  std::vector<std::size_t> nearest(std::size_t station, std::size_t count) const;
};

}  // namespace nowcastd
