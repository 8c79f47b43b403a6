#include "adapters/web/routes.hpp"

#include "adapters/text/json_text.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/web/api.hpp"
#include "adapters/web/assets.hpp"
#include "adapters/web/metrics.hpp"

namespace nowcastd {
namespace {

constexpr auto kLongestPause = 10s;
constexpr auto kTimeToHear = 1min;  // After a start.

std::vector<std::string> failures(const LatestMessages::Overview& overview) {
  std::vector<std::string> found;
  const auto now = std::chrono::steady_clock::now();
  if (now - overview.taken > kLongestPause) found.emplace_back("the forecast loop has not run for 10 s");
  if (!overview.daemon.broker_connected) {
    const std::vector<Problem>& problems = overview.daemon.problems;
    const auto refusal = std::ranges::find(problems, problem::kSubscriptionRefused, &Problem::code);
    found.push_back(refusal == problems.end() ? "a broker is not connected" : refusal->message);
  }
  for (const LatestMessages::Site& site : overview.sites) {
    if (site.status.daylight && site.has_no_input() && now - overview.started > kTimeToHear)
      found.push_back("the sun is up at " + site.status.id +
                      ", and no irradiance sensor or meter there is reporting");
  }
  return found;
}

HttpResponse health(const LatestMessages::Overview* overview) {
  const std::vector<std::string> found =
      overview != nullptr ? failures(*overview) : std::vector<std::string>{"the daemon is starting"};
  const std::vector<Problem> problems =
      overview != nullptr ? overview->daemon.problems : std::vector<Problem>{};
  return {found.empty() ? 200U : 503U,
          JsonObject()
                  .text("status", found.empty() ? "ok" : "failing")
                  .raw("failures", json_list(found, json_string))
                  .raw("warnings",
                       json_list(problems, [](const Problem& one) { return json_string(one.message); }))
                  .str() +
              '\n'};
}

HttpResponse answer(const LatestMessages& latest, HistoryStore& store, const HttpRequest& request) {
  const std::string_view path = request.path;
  if (path == "/") return {200, std::string(asset("dashboard.html")), "text/html; charset=utf-8"};
  if (const std::string_view file = path.starts_with('/') ? asset(path.substr(1)) : "";
      !file.empty() && !path.ends_with(".html"))
    return {200, std::string(file),
            path.ends_with(".css") ? "text/css; charset=utf-8" : "text/javascript; charset=utf-8"};

  const std::shared_ptr<const LatestMessages::Overview> overview = latest.overview();
  if (path == "/healthz") return health(overview.get());
  if (!overview) return http_error(503, "the daemon is starting");
  if (path == "/metrics") return {200, metrics(*overview), "text/plain; version=0.0.4; charset=utf-8"};
  if (path.starts_with("/api/v1")) return api(latest, store, *overview, request);
  return http_error(404, "there is no " + excerpt(path) + "; try /, /healthz, /metrics or /api/v1/");
}

}  // namespace

HttpServer::Routes routes_for(const LatestMessages& latest, HistoryStore& history) {
  return {
      .answer = [&latest, &history](const HttpRequest& request) { return answer(latest, history, request); },
      .is_urgent = [](const HttpRequest& request) { return request.path == "/healthz"; }};
}

}  // namespace nowcastd
