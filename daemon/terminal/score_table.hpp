#pragma once

#include <string>

#include "engine/verification/scores.hpp"

namespace nowcastd {

/// Scores by horizon, pooled over the targets of one site, forecast, quantity and model.
std::string score_table(std::span<const SeriesScores> scores, bool detail = false);

}  // namespace nowcastd
