#include "adapters/publishers/tags.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "adapters/publishers/latest_messages.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr std::string_view kMinimumPrefix = "minimum_";

std::string array_of(const std::string& figure) {
  if (figure.starts_with(kMinimumPrefix)) return "/minimum/" + figure.substr(kMinimumPrefix.size());
  return (figure.starts_with('p') ? "/quantiles/" : "/") + figure;
}

TagValues values_in(const std::string& json, std::span<const Tag> tags) {
  const nlohmann::json message = nlohmann::json::parse(json);
  TagValues values{.issue_time = parse_time(message.value("issue_time", "")).value_or(kNever)};
  for (const ForecastStatus status :
       {ForecastStatus::kWarmingUp, ForecastStatus::kDegraded, ForecastStatus::kStale}) {
    if (message.value("status", "") == name_of(status)) values.status = status;
  }
  for (const Tag& tag : tags) {
    const nlohmann::json::json_pointer place(tag.pointer);
    values.figures.push_back(
        message.contains(place) && message[place].is_number() ? message[place].get<double>() : kMissing);
  }
  return values;
}

}  // namespace

std::vector<std::string> figures_of(const ForecastOptions& forecast, bool is_power) {
  std::vector<std::string> figures{"mean", "clear_sky"};
  for (const double level : forecast.quantiles) {
    figures.push_back(quantile_name(level));
    if (is_power && forecast.ramp.minimum)
      figures.push_back(std::string(kMinimumPrefix) + quantile_name(level));
  }
  if (is_power && forecast.ramp.drop) figures.emplace_back("drop_probability");
  if (is_power && forecast.ramp.energy) figures.emplace_back("energy_wh");
  return figures;
}

std::vector<Tag> forecast_tags(const ForecastOptions& forecast, bool is_power,
                               std::span<const Duration> horizons, std::span<const std::string> figures) {
  const std::string unit = is_power ? "W" : "W/m2";
  const std::vector<std::string> given = figures_of(forecast, is_power);
  std::vector<Tag> tags{{"observed", 0ms, unit, "/observed"}};
  for (const Duration horizon : horizons) {
    const auto index = std::ranges::find(forecast.horizons, horizon) - forecast.horizons.begin();
    for (const std::string& figure : figures) {
      Tag& tag = tags.emplace_back(Tag{figure, horizon, figure == "energy_wh" ? "Wh" : unit});
      if (figure == "drop_probability") tag.unit.clear();
      if (std::ranges::count(given, figure) > 0) tag.pointer = fmt::format("{}/{}", array_of(figure), index);
    }
  }
  return tags;
}

std::vector<Tag> energy_tags(bool is_power) {
  std::vector<Tag> tags;
  for (const char* period : {"so_far", "rest_of_today", "today", "tomorrow"}) {
    for (const char* figure : {"mean", "p10", "p50", "p90"}) {
      const std::string name = fmt::format("{}/{}", period, figure);
      tags.push_back({name, 0ms, is_power ? "Wh" : "Wh/m2", "/energy/" + name});
    }
  }
  return tags;
}

const TagValues* TagReader::newest() {
  const auto slot = latest_->find(group_->topic);
  std::string json = slot ? slot->message() : "";
  if (json.empty()) return nullptr;
  if (json != json_) values_ = values_in(json_ = std::move(json), group_->tags);
  return is_overdue() ? nullptr : &values_;
}

/// By the site's clock, which is carried on if it has stopped.
bool TagReader::is_overdue() const {
  const auto overview = latest_->overview();
  if (!overview) return true;
  for (const LatestMessages::Site& site : overview->sites) {
    if (site.status.id != group_->site) continue;
    const auto stopped = std::chrono::ceil<Duration>(std::chrono::steady_clock::now() - site.clock_moved);
    return site.status.clock + stopped - values_.issue_time > group_->lifetime;
  }
  return true;
}

}  // namespace nowcastd
