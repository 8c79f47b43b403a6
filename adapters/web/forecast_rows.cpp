#include "adapters/web/forecast_rows.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "adapters/text/json_text.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "adapters/web/api_query.hpp"

namespace nowcastd {

namespace {

using Json = nlohmann::json;

/// By name, each with a value for every horizon.
std::vector<std::pair<std::string, const Json*>> figures_of(const Json& message) {
  std::vector<std::pair<std::string, const Json*>> figures;
  for (const char* key : {"clear_sky", "mean", "drop_probability", "energy_wh"}) {
    if (message.contains(key)) figures.emplace_back(key, &message[key]);
  }
  for (const auto& [key, prefix] : {std::pair("quantiles", ""), {"minimum", "minimum_"}}) {
    if (!message.contains(key)) continue;
    for (const auto& [name, values] : message[key].items()) figures.emplace_back(prefix + name, &values);
  }
  return figures;
}

}  // namespace

void append_rows(std::string_view forecast_json, const std::string& value, std::vector<std::string>& rows) {
  const Json message = Json::parse(forecast_json);
  const auto figures = figures_of(message);
  const auto chosen = std::ranges::find(figures, value, [](const auto& figure) { return figure.first; });
  if (chosen == figures.end())
    throw ApiError(
        400,
        fmt::format("the forecast {} of {} has no {}; use mean or a quantile like p10, or narrow the query",
                    message["forecast"].dump(), message["target"].dump(), excerpt(value)));

  const Time issued = parse_time(message["issue_time"].get<std::string>()).value();
  for (std::size_t h = 0; h < message["horizon_s"].size(); ++h) {
    const Time end = issued + message["horizon_s"][h].get<int>() * 1s;
    JsonObject row;
    row.text("start", format_time(end - message["step_s"].get<int>() * 1s))
        .text("end", format_time(end))
        .number("value", (*chosen->second)[h]);
    for (const char* key : {"site", "forecast", "target", "unit", "status", "issue_time"})
      row.raw(key, message[key].dump());
    row.number("horizon_s", message["horizon_s"][h]);
    for (const auto& [name, values] : figures) row.number(name, (*values)[h]);
    rows.push_back(row.str());
  }
}

}  // namespace nowcastd
