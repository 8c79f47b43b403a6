#pragma once

#include "adapters/recordings/file_options.hpp"
#include "adapters/survey/site_draft.hpp"
#include "engine/numeric.hpp"
#include "engine/options.hpp"

namespace nowcastd {

/// What the user says of a file. Whatever is missing or empty is worked out.
struct SurveyHints {
  FileOptions files;
  std::string zone_name;  ///< Of `files.stamps.zone`.
  Location location{kMissing, kMissing, kMissing};
  std::vector<std::string> columns;  ///< Each a name or a number, perhaps after a quantity and `=`.
  std::vector<std::string> units;    ///< One of irradiance, one of power, or both.
  double gain = 1;
  std::optional<Label> label;
  Surface surface{kMissing, kMissing};
};

/// Works out a site from its files alone: from their headings, and from how their values follow the sun.
/// Throws `Questions` for what it cannot settle, and `InputError`.
SiteDraft survey_files(std::span<const std::string> paths, SurveyHints hints);

}  // namespace nowcastd
