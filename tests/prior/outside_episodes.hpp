#pragma once

#include "tests/prior/episodes.hpp"

namespace nowcastd {

/// Gives an episode an outside forecast, or none. It is the site's own where there is one, and else a
/// simulated one. Either may be biased, or go wrong part of the way through.
void vary_outside(const Episode& whole, Time from, Time to, Random& random, Episode& episode);

}  // namespace nowcastd
