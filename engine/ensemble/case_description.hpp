#pragma once

#include "engine/ensemble/quantile_network.hpp"
#include "engine/models/scene.hpp"

namespace nowcastd {

/// What the quantile network is shown of one forecast: the station's clues, the sun, the `mean` that it is
/// to surround, and up to 16 further `opinions` in units of the index.
QuantileNetwork::Case describe_case(const StationView& view, std::size_t horizon, double mean,
                                    Values opinions);

}  // namespace nowcastd
