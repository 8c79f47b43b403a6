#pragma once

#include <string>

#include "engine/engine.hpp"

namespace nowcastd {

/// Scores by horizon, pooled over the targets of one site, forecast, quantity and model.
std::string score_table(std::span<const SeriesScores> scores, bool detail = false);

/// How each site's forecasts of energy have done. Empty until a day has been scored.
std::string energy_table(const Engine& engine);

}  // namespace nowcastd
