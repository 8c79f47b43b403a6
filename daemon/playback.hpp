#pragma once

#include <functional>

#include "adapters/outside/outside_file.hpp"
#include "daemon/file_input.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// Runs a recording through an engine on the sorted clock, with a progress bar, and warns of input that it
/// could not use. `accepted` is shown each sample that passed the engine's checks, before the next goes in,
/// so with it the engine's threads are idle.
void play(Recording& recording, Engine& engine, const std::function<void(const Sample&)>& accepted = {},
          OutsideFile outside = {});

/// The configuration for one forecast of one site alone. An empty id takes the first site, or its fastest
/// forecast. Throws `InputError`.
Config narrowed(Config config, const std::string& site_id, const std::string& forecast_id);

}  // namespace nowcastd
