#pragma once

#include "tests/prior/examples.hpp"

namespace nowcastd {

using Weights = std::vector<float>;
using Examples = std::span<const Example* const>;

inline Prior prior_of(const Weights& weights) { return Prior(Prior::Weights(weights)); }

/// Minimises `loss` by AdamW (Loshchilov and Hutter 2019), from random weights, over `rows` drawn examples.
Weights train(Examples examples, std::size_t rows, std::uint64_t seed);

/// The mean pinball loss of the quantiles plus the squared error of the mean, as the engine works them out.
double loss(const Prior& prior, Examples examples);

}  // namespace nowcastd
