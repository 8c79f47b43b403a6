#include "adapters/web/forecast_rows.hpp"

#include <nlohmann/json.hpp>

#include "adapters/text/json_text.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "adapters/web/api_query.hpp"

namespace nowcastd {

void append_rows(std::string_view forecast_json, const std::string& value, std::vector<std::string>& rows) {
  const auto message = nlohmann::json::parse(forecast_json);
  const auto& quantiles = message["quantiles"];
  if (value != "mean" && !quantiles.contains(value))
    throw ApiError(400,
                   "the forecast has no " + excerpt(value) + "; use mean, or one of its quantiles, like p10");

  const Time issued = parse_time(message["issue_time"].get<std::string>()).value();
  for (std::size_t h = 0; h < message["horizon_s"].size(); ++h) {
    const Time end = issued + message["horizon_s"][h].get<int>() * 1s;
    JsonObject row;
    row.text("start", format_time(end - message["step_s"].get<int>() * 1s))
        .text("end", format_time(end))
        .number("value", (value == "mean" ? message["mean"] : quantiles[value])[h], 2);
    for (const char* key : {"site", "forecast", "target", "unit", "status", "issue_time"})
      row.raw(key, message[key].dump());
    row.number("horizon_s", message["horizon_s"][h]);
    for (const char* key : {"clear_sky", "mean"}) row.number(key, message[key][h], 2);
    for (const auto& [name, values] : quantiles.items()) row.number(name, values[h], 2);
    rows.push_back(row.str());
  }
}

}  // namespace nowcastd
