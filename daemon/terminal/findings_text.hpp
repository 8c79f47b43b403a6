#pragma once

#include "engine/finding.hpp"

namespace nowcastd {

/// For people, grouped by model.
std::string findings_text(const Findings& findings);

/// `{"schema": 1, "site": ..., "forecast": ..., "findings": [{"model", "subject", "topic", "figures",
/// "meaning"}]}`
std::string findings_json(const Findings& findings, std::string_view site, std::string_view forecast);

}  // namespace nowcastd
