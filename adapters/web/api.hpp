#pragma once

#include "adapters/publishers/bulletin.hpp"
#include "adapters/web/http.hpp"

namespace nowcastd {

/// All under `/api/v1`.
HttpResponse api(const Bulletin& bulletin, const Bulletin::Overview& overview, const HttpRequest& request);

}  // namespace nowcastd
