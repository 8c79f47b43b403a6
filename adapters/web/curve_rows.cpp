#include "adapters/web/curve_rows.hpp"

#include "adapters/text/json_text.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"
#include "adapters/web/api_query.hpp"

namespace nowcastd {

std::string curve_rows(const Outlook& outlook, Time now, std::string_view format, std::string_view value) {
  if (format != "rows" && format != "evcc" && format != "emhass")
    throw ApiError(400, "format is rows, evcc or emhass");
  if (format != "rows" && outlook.quantity != Quantity::kPac)
    throw ApiError(400, "that format is of power, and the site has no plant to forecast; add its inverters");
  const auto level = std::ranges::find(outlook.levels, value, quantile_name);
  if (value != "mean" && level == outlook.levels.end())
    throw ApiError(400,
                   "the curve has no " + excerpt(value) + "; use mean, or one of its quantiles like p10");

  std::vector<std::string> rows;
  JsonObject by_start;
  for (const Outlook::Row& row : outlook.rows) {
    if (row.end <= now) continue;
    const std::string start = format_time(row.end - outlook.step);
    const double chosen = value == "mean" ? row.value.mean : row.value.quantile(*level / 100);
    by_start.number(start, chosen, 2);
    JsonObject one;
    one.text("start", start).text("end", format_time(row.end)).number("value", chosen, 2);
    if (format == "rows") {
      one.number("clear_sky", row.clear_sky, 2).number("mean", row.value.mean, 2);
      for (const double percent : outlook.levels)
        one.number(quantile_name(percent), row.value.quantile(percent / 100), 2);
    }
    rows.push_back(one.str());
  }
  return format == "emhass" ? JsonObject().raw("pv_power_forecast", by_start.str()).str() : json_list(rows);
}

}  // namespace nowcastd
