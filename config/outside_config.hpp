#pragma once

#include "config/config.hpp"
#include "config/keys.hpp"

namespace nowcastd {

/// One item of a site's `outside_forecasts`. The site's position and inverters must have been read.
void declare_outside(Keys& keys, SiteOptions& site, Config& config);

}  // namespace nowcastd
