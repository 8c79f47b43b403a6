#pragma once

#include "engine/outside/outside_source.hpp"

namespace nowcastd {

/// The clear sky that an `OutsideSource` is held against. Empty for the weather. The site must outlive it.
std::optional<SkyCurve> outside_sky(const SiteOptions& site, const OutsideOptions& source);

}  // namespace nowcastd
