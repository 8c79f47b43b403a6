#pragma once

#include "engine/prior/prior.hpp"
#include "tests/prior/episodes.hpp"

namespace nowcastd {

struct Example {
  PriorCase situation;
  float outcome = 0;
  float brightness = 0;  ///< The clear sky at the horizon, over a typical one.
};

/// Replays a site from many cold starts, for short, middling and long spells, and keeps about `count` of the
/// cases that the prior was shown, with their outcomes.
std::vector<Example> collect(const Episode& whole, const Recipe& recipe, double count, const Prior& prior,
                             std::uint64_t seed);

}  // namespace nowcastd
