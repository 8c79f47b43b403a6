#pragma once

#include "adapters/web/http_server.hpp"

namespace nowcastd {

class HistoryStore;
class LatestMessages;

/// The dashboard, `/healthz`, `/metrics` and `/api/v1/`. The arguments must outlive them.
HttpServer::Routes routes_for(const LatestMessages& latest, HistoryStore& history);

}  // namespace nowcastd
