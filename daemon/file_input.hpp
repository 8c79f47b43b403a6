#pragma once

#include "adapters/recordings/recording.hpp"
#include "adapters/survey/survey.hpp"
#include "config/config.hpp"
#include "daemon/commands/commands.hpp"

namespace nowcastd {

/// Throws `InputError`, as do the next two.
SurveyHints hints_of(const FileArguments& arguments);

/// Works out a site from the files alone, and prints how they were read.
SiteDraft survey_first_try(FileArguments& arguments);

/// The configuration that a command's files are read with: the given one under the flags, or else that of a
/// first try, whose `account` may be asked for.
Config config_for(FileArguments& arguments, Account* account = nullptr);

/// The configuration must outlive it.
inline Recording open_recording(const FileArguments& arguments, const Config& config) {
  return {arguments.files, config.files, config.engine.sites, config.routes};
}

}  // namespace nowcastd
