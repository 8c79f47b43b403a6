#pragma once

#include "engine/ensemble/quantile_network.hpp"
#include "engine/models/scene.hpp"

namespace nowcastd {

/// What the quantile network is shown of one forecast.
class CaseDescription {
 public:
  /// Further views of the outcome, in units of the index. Each source has its own place.
  using Opinions = std::array<float, 16>;

  CaseDescription() = default;
  /// Takes the station's clues, which serve every horizon.
  explicit CaseDescription(const StationView& view);

  /// Adds the sun, the opinions, and the `mean` that the network is to surround.
  QuantileNetwork::Case complete(const StationView& view, std::size_t horizon, double mean,
                                 const Opinions& opinions) const;

 private:
  std::array<float, 22> clues_{};
};

}  // namespace nowcastd
