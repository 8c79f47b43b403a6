#pragma once

#include "engine/estimation/random.hpp"
#include "engine/options.hpp"
#include "engine/outside/outside_run.hpp"
#include "engine/samples/sample.hpp"
#include "tests/prior/recipes.hpp"

namespace nowcastd {

/// A site and its samples, which all have 0 for their site.
struct Episode {
  SiteOptions site;
  std::vector<Sample> samples;
  std::vector<OutsideRun> runs;
};

/// Each site of a benchmark's case, with the rows before its scored period.
std::vector<Episode> read_unscored(const std::string& folder);

/// The stretch of `whole` after `from` and through `to`, as some other user might have it: with other
/// horizons, fewer kinds of sensor, fewer neighbours, a logger that keeps only each step's mean,
/// or an outside forecast that is better, worse or absent.
Episode vary(const Episode& whole, const Recipe& recipe, Time from, Time to, Random& random);

}  // namespace nowcastd
