#include "adapters/publishers/forecast_json.hpp"

#include <fmt/format.h>

#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

template <class Range, class Value>
void append_array(std::string& json, const Range& items, Value value) {
  json += '[';
  for (const auto& item : items) {
    append_value(json, value(item));
    json += ',';
  }
  json.back() = ']';
}

}  // namespace

ForecastJson::Fixed::Fixed(const Series& series)
    : topic(fmt::format("forecast/{}/{}/{}/", series.site, series.forecast, series.target)),
      head(fmt::format(R"({{"schema":1,"site":{},"forecast":{},"target":{},"quantity":"{}","unit":"{}")",
                       json_string(series.site), json_string(series.forecast), json_string(series.target),
                       info(series.quantity).name, info(series.quantity).unit)) {
  for (const Duration horizon : series.horizons)
    horizons += fmt::format("{}{}", horizons.empty() ? "" : ",", horizon / 1s);
  for (const double level : series.levels)
    quantile_keys.push_back(fmt::format(R"("{}":)", quantile_name(level)));
}

Publication ForecastJson::encode(const Forecast& forecast) {
  const Series& series = forecast.series;
  Fixed& fixed = fixed_.try_emplace(&series, series).first->second;

  json_ = fixed.head;
  fmt::format_to(std::back_inserter(json_),
                 R"(,"seq":{},"issue_time":"{}","step_s":{},"status":"{}","observed":)", ++fixed.sequence,
                 format_time(forecast.issue_time), series.step / 1s, name_of(forecast.status));
  if (known(forecast.observed)) {
    append_value(json_, forecast.observed);
  } else {
    json_ += "null";
  }
  json_.append(R"(,"horizon_s":[)").append(fixed.horizons).append(R"(],"clear_sky":)");
  append_array(json_, forecast.clear_sky, [](double clear) { return clear; });
  json_ += R"(,"mean":)";
  append_array(json_, forecast.ahead, [](const Distribution& then) { return then.mean; });
  const auto append_quantiles = [&](const auto& items, auto distribution_of) {
    json_ += '{';
    for (std::size_t i = 0; i < series.levels.size(); ++i) {
      json_ += fixed.quantile_keys[i];
      append_array(json_, items, [&](const auto& item) {
        return std::invoke(distribution_of, item).quantile(series.levels[i] / 100);
      });
      json_ += ',';
    }
    json_.back() = '}';
  };
  json_ += R"(,"quantiles":)";
  append_quantiles(forecast.ahead, std::identity{});
  if (series.ramp.minimum) {
    json_ += R"(,"minimum":)";
    append_quantiles(forecast.ramps, &Ramp::minimum);
  }
  if (series.ramp.drop) {
    fmt::format_to(std::back_inserter(json_), R"(,"drop_w":{},"drop_probability":[)",
                   *series.ramp.drop * series.capacity);
    for (const Ramp& ramp : forecast.ramps)
      fmt::format_to(std::back_inserter(json_), "{:.4f},", ramp.drop_probability);
    json_.back() = ']';
  }
  if (series.ramp.energy) {
    json_ += R"(,"energy_wh":)";
    append_array(json_, forecast.ramps, [](const Ramp& ramp) { return ramp.energy; });
  }
  json_ += '}';
  return {fixed.topic, json_};
}

}  // namespace nowcastd
