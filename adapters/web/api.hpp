#pragma once

#include "adapters/publishers/latest_messages.hpp"
#include "adapters/web/http.hpp"

namespace nowcastd {

class HistoryStore;

/// All under `/api/v1`.
HttpResponse api(const LatestMessages& latest, HistoryStore& store, const LatestMessages::Overview& overview,
                 const HttpRequest& request);

}  // namespace nowcastd
