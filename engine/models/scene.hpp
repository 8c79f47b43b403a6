#pragma once

#include "engine/models/history.hpp"
#include "engine/models/layout.hpp"
#include "engine/solar/sky_curve.hpp"

namespace nowcastd {

/// Cloud edges lift an index well above 1; beyond this it is the clear-sky model that has failed.
inline constexpr double kMaxIndex = 2;

/// One station at one tick.
struct StationView {
  Sky sky;
  double index = kMissing;  ///< As measured in this tick. Missing at night too.
  double weight = 0;        ///< How much an error in this index matters: the clear sky squared, about 1.
  History history;
  std::vector<Sky> ahead;  ///< By horizon.

  /// Whether any horizon is worth forecasting.
  bool light_ahead() const {
    return std::ranges::any_of(ahead, [](const Sky& then) { return then.reference > 0; });
  }
};

/// All that the models are shown of a site at one tick.
struct Scene {
  explicit Scene(const Layout& layout)
      : stations(layout.stations.size(), {.ahead = std::vector<Sky>(layout.horizons.size())}) {}

  TickNumber tick = 0;
  std::vector<StationView> stations;
  double wind_from = kMissing;  ///< Degrees.
};

}  // namespace nowcastd
