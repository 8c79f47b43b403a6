#pragma once

#include "adapters/web/api_query.hpp"

namespace nowcastd {

/// For each chosen site what is wrong, its power and its energy, worst first.
std::string fleet_json(const LatestMessages& latest, const LatestMessages::Overview& overview,
                       const ApiQuery& query);

/// By target, what it shows now as a share of its clear sky.
std::string light_json(const LatestMessages& latest, const ApiQuery& query);

}  // namespace nowcastd
