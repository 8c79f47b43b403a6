#include "adapters/web/api_query.hpp"

#include <fmt/format.h>

#include "adapters/text/strings.hpp"

namespace nowcastd {

ApiQuery::ApiQuery(const HttpRequest& request, std::initializer_list<std::string_view> allowed,
                   const LatestMessages::Overview& overview)
    : request_(&request), overview_(&overview) {
  for (const auto& [key, value] : request.query) {
    if (std::ranges::count(allowed, key) == 0)
      throw ApiError(
          400, fmt::format("{} is not a parameter here; use {}", excerpt(key), fmt::join(allowed, ", ")));
    if (value.empty() ||
        std::ranges::count(request.query, key, &std::pair<std::string, std::string>::first) > 1)
      throw ApiError(400, fmt::format("give {} one value, or leave it out", key));
  }
}

std::string_view ApiQuery::operator[](std::string_view key) const {
  const auto found = std::ranges::find(request_->query, key, &std::pair<std::string, std::string>::first);
  return found == request_->query.end() ? std::string_view() : found->second;
}

std::vector<const LatestMessages::Site*> ApiQuery::sites() const {
  std::vector<const LatestMessages::Site*> found;
  for (const LatestMessages::Site& site : overview_->sites) {
    if (chooses("site", site.status.id)) found.push_back(&site);
  }
  require(!found.empty(), "site");
  return found;
}

const LatestMessages::Site& ApiQuery::one_site() const {
  const std::vector<const LatestMessages::Site*> found = sites();
  if (found.size() > 1) throw ApiError(400, "name one site");
  return *found[0];
}

std::vector<const LiveScores*> ApiQuery::forecasts() const {
  std::vector<const LiveScores*> found;
  for (const Target& one : targets()) {
    if (found.empty() || found.back() != one.forecast) found.push_back(one.forecast);
  }
  return found;
}

std::vector<ApiQuery::Target> ApiQuery::targets() const {
  std::vector<Target> found;
  bool any_forecast = false;
  for (const LatestMessages::Site* site : sites()) {
    for (const LiveScores& forecast : *site->scores) {
      if (!chooses("forecast", forecast.forecast)) continue;
      any_forecast = true;
      for (const LiveScores::Target& target : forecast.targets) {
        if (chooses("target", target.id)) found.push_back({&forecast, &target});
      }
    }
  }
  require(any_forecast, "forecast");
  require(!found.empty(), "target");
  return found;
}

bool ApiQuery::chooses(std::string_view key, std::string_view id) const {
  return (*this)[key].empty() || (*this)[key] == id;
}

void ApiQuery::require(bool found, std::string_view key) const {
  if (!found)
    throw ApiError(404,
                   fmt::format("there is no {} {}; /api/v1/sites lists them", key, excerpt((*this)[key])));
}

}  // namespace nowcastd
