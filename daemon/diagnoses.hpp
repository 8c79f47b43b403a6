#pragma once

#include <string>
#include <vector>

#include "engine/engine.hpp"

namespace nowcastd {

/// The verdicts of quality control.
inline constexpr std::array kQualityFaults{Verdict::kOutOfRange, Verdict::kStuck, Verdict::kDiscordant};

/// What the engine finds wrong with a site's readings and inverters, as lines like `site/id: cause`. Mere
/// silence, and the plain explanations of `kQualityFaults`, are left to the caller.
std::vector<std::string> diagnoses(const SiteStatus& site);

/// Empty if any forecast has been scored.
std::string why_unscored(const Engine& engine);

}  // namespace nowcastd
