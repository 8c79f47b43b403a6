#pragma once

#include "adapters/recordings/recording.hpp"
#include "config/config.hpp"
#include "daemon/commands/commands.hpp"

namespace nowcastd {

/// The configuration that a command's files are read with: the given one under the flags, or with none, one
/// that is worked out from the first file and explained in the log. Throws `InputError`.
Config config_for(FileArguments& arguments);

/// The configuration must outlive it.
inline Recording open_recording(const FileArguments& arguments, const Config& config) {
  return {arguments.files, config.files, config.engine.sites, config.routes};
}

}  // namespace nowcastd
