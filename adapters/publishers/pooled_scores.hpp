#pragma once

#include "engine/verification/scores.hpp"

namespace nowcastd {

/// Adds up the totals of the targets of one site, forecast, quantity and model. The plant stays apart.
std::vector<SeriesScores> pooled(std::span<const SeriesScores> scores);

}  // namespace nowcastd
