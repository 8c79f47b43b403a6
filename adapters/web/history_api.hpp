#pragma once

#include "adapters/web/api_query.hpp"

// The routes that read the history. Each throws `ApiError`.

namespace nowcastd {

class HistoryStore;

HttpResponse day_route(HistoryStore& history, const ApiQuery& query);
std::string days_route(HistoryStore& history, const ApiQuery& query);
std::string events_route(HistoryStore& history, const ApiQuery& query);

}  // namespace nowcastd
