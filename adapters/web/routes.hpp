#pragma once

#include "adapters/web/http_server.hpp"

namespace nowcastd {

class Bulletin;

/// The dashboard, `/healthz`, `/metrics` and `/api/v1/`. The bulletin must outlive them.
HttpServer::Routes routes_for(const Bulletin& bulletin);

}  // namespace nowcastd
