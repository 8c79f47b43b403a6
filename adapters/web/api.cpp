#include "adapters/web/api.hpp"

#include "adapters/publishers/outlook_text.hpp"
#include "adapters/publishers/status_json.hpp"
#include "adapters/publishers/topic_names.hpp"
#include "adapters/text/json_text.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/web/api_query.hpp"
#include "adapters/web/curve_rows.hpp"
#include "adapters/web/forecast_rows.hpp"
#include "adapters/web/history_api.hpp"
#include "adapters/web/prior_forecasts.hpp"
#include "adapters/web/site_summary.hpp"

namespace nowcastd {
namespace {

JsonObject place(std::string_view id, const Location& at) {
  return JsonObject().text("id", id).number("latitude", at.latitude).number("longitude", at.longitude);
}

std::string site_json(const LatestMessages::Site& site, bool simulated) {
  const SiteOptions& options = *site.options;
  const auto sensor = [](const SensorOptions& one) {
    return place(one.id, one.location)
        .text("quantity", info(one.quantity).name)
        .text("unit", info(one.quantity).unit)
        .number("interval_s", to_seconds(one.interval))
        .str();
  };
  const auto inverter = [&](const InverterOptions& one) {
    return place(one.id, one.location.value_or(options.location))
        .number("pac0", one.pac0)
        .text("meter", one.meter)
        .str();
  };
  const auto forecast = [&](const ForecastOptions& one) {
    const LiveScores& scores = *std::ranges::find(*site.scores, one.id, &LiveScores::forecast);
    return JsonObject()
        .text("id", one.id)
        .number("step_s", to_seconds(one.step))
        .raw("horizon_s", json_seconds(one.horizons))
        .raw("quantiles", json_numbers(one.quantiles))
        .raw("targets", json_list(scores.targets,
                                  [](const LiveScores::Target& target) { return json_string(target.id); }))
        .str();
  };
  return place(options.id, options.location)
      .number("altitude", options.location.altitude)
      .raw("simulated", simulated ? "true" : "false")
      .raw("sensors", json_list(options.sensors, sensor))
      .raw("points", json_list(options.points,
                               [](const PointOptions& one) { return place(one.id, one.location).str(); }))
      .raw("inverters", json_list(options.inverters, inverter))
      .raw("forecasts", json_list(options.forecasts, forecast))
      .str();
}

std::shared_ptr<const LatestMessages::Slot> slot_of(const LatestMessages& latest,
                                                    const ApiQuery::Target& one) {
  auto slot = latest.find(forecast_topic(one.forecast->site, one.forecast->forecast, one.target->id));
  if (!slot) throw ApiError(503, "the configuration is being reloaded; try again");
  return slot;
}

std::string forecasts(const LatestMessages& latest, const LatestMessages::Overview& overview,
                      const ApiQuery& query) {
  const bool as_rows = query["format"] == "rows";
  if (!as_rows && !query["format"].empty() && query["format"] != "messages")
    throw ApiError(400, "format is messages or rows");
  if (!as_rows && !query["value"].empty()) throw ApiError(400, "value goes with format=rows");
  std::vector<std::string> items;
  PriorForecasts priors(overview);
  for (const ApiQuery::Target& one : query.targets()) {
    std::string message = slot_of(latest, one)->message();
    if (message.empty() && as_rows)
      message = priors.message(one.forecast->site, one.forecast->forecast, one.target->id);
    if (message.empty()) continue;
    as_rows ? append_rows(message, std::string(query["value"].empty() ? "mean" : query["value"]), items)
            : items.push_back(message);
  }
  return json_list(items);
}

std::string history(const LatestMessages& latest, const ApiQuery& query) {
  const std::vector<ApiQuery::Target> chosen = query.targets();
  if (chosen.size() > 1) throw ApiError(400, "name one site, forecast and target");
  return slot_of(latest, chosen[0])->trend().json();
}

std::string outlooks(const ApiQuery& query) {
  std::vector<std::string> items;
  for (const LatestMessages::Site* site : query.sites()) {
    if (site->outlook) items.push_back(outlook_json(*site->outlook));
  }
  return json_list(items);
}

std::string curve(const ApiQuery& query) {
  const LatestMessages::Site& site = query.one_site();
  if (!site.outlook) throw ApiError(503, "there is no curve until the first tick that has input");
  return curve_rows(*site.outlook, site.status.clock, query["format"].empty() ? "rows" : query["format"],
                    query["value"].empty() ? "mean" : query["value"]);
}

std::string body(const LatestMessages& latest, HistoryStore& store, const LatestMessages::Overview& overview,
                 const HttpRequest& request) {
  std::string_view route = request.path;
  if (route.ends_with('/')) route.remove_suffix(1);
  const auto query = [&](std::initializer_list<std::string_view> allowed) {
    return ApiQuery(request, allowed, overview);
  };

  if (route == "/api/v1")
    return R"({"routes":["sites","status","scores","forecasts","history","outlook","curve","events","day","days","fleet","light"]})";
  if (route == "/api/v1/sites")
    return json_list(query({"site"}).sites(),
                     [&](const LatestMessages::Site* site) { return site_json(*site, overview.simulated); });
  if (route == "/api/v1/status") {
    return json_list(query({"site"}).sites(), [&](const LatestMessages::Site* site) {
      return status_json(site->status, overview.daemon, overview.time);
    });
  }
  if (route == "/api/v1/scores") {
    const ApiQuery chosen = query({"site", "forecast", "target"});
    return json_list(chosen.forecasts(), [&](const LiveScores* scores) {
      return scores_json(*scores, overview.time, chosen["target"]);
    });
  }
  if (route == "/api/v1/forecasts")
    return forecasts(latest, overview, query({"site", "forecast", "target", "format", "value"}));
  if (route == "/api/v1/outlook") return outlooks(query({"site"}));
  if (route == "/api/v1/curve") return curve(query({"site", "format", "value"}));
  if (route == "/api/v1/history") return history(latest, query({"site", "forecast", "target"}));
  if (route == "/api/v1/events") return events_route(store, query({"site", "from", "to", "limit"}));
  if (route == "/api/v1/days")
    return days_route(store, query({"site", "forecast", "target", "date", "count"}));
  if (route == "/api/v1/fleet") return fleet_json(latest, overview, query({"site"}));
  if (route == "/api/v1/light") return light_json(latest, query({"site", "forecast"}));
  throw ApiError(404, "there is no " + excerpt(route) + "; /api/v1/ lists the routes");
}

}  // namespace

HttpResponse api(const LatestMessages& latest, HistoryStore& store, const LatestMessages::Overview& overview,
                 const HttpRequest& request) {
  try {
    if (request.path == "/api/v1/day" || request.path == "/api/v1/day/")
      return day_route(store, ApiQuery(request, {"site", "forecast", "target", "date", "format"}, overview));
    return {200, body(latest, store, overview, request) + '\n'};
  } catch (const ApiError& error) {
    return http_error(error.status, error.what());
  }
}

}  // namespace nowcastd
