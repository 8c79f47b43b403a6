#include "adapters/web/report.hpp"

#include "adapters/publishers/live_scores.hpp"
#include "adapters/publishers/outlook_text.hpp"
#include "adapters/publishers/pooled_scores.hpp"
#include "adapters/text/json_text.hpp"
#include "adapters/text/places.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/web/assets.hpp"
#include "engine/models/catalogue.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMaxGroupsWithDays = 24;

auto group_of(const Series& series) {
  return std::tuple(series.site, series.forecast, series.quantity, series.target == "plant");
}

std::string each(const SeriesScores& scores, double (Scores::*figure)() const) {
  return json_list(scores.by_horizon, [&](const Scores& one) { return json_number((one.*figure)(), 4); });
}

const SiteOptions& site_of(const Series& series, const Engine& engine) {
  return *std::ranges::find(engine.options().sites, series.site, &SiteOptions::id);
}

/// The plant's, or the mean inverter's. Missing for irradiance.
double capacity_of(const Series& series, const SiteOptions& site) {
  if (series.quantity != Quantity::kPac) return kMissing;
  double sum = 0;
  for (const InverterOptions& inverter : site.inverters) sum += inverter.pac0;
  return series.target == "plant" ? series.capacity : sum / site.inverters.size();
}

std::string account_json(Account account, const Engine& engine) {
  constexpr std::size_t kMostPositions = 20;
  const std::span<const SiteOptions> sites = engine.options().sites;
  if (std::ranges::count(account.lines, "position", &Account::Line::subject) == 0) {
    for (const SiteOptions& site : sites.first(std::min(sites.size(), kMostPositions)))
      account.lines.push_back({"position of " + site.id, location_text(site.location), "the configuration"});
  }
  const auto line_json = [](const Account::Line& line) {
    return json_list(std::array{line.subject, line.reading, line.grounds}, json_string);
  };
  return JsonObject()
      .raw("lines", json_list(account.lines, line_json))
      .raw("warnings", json_list(account.warnings, json_string))
      .str();
}

std::string outlooks_json(const Engine& engine) {
  std::vector<std::string> sites;
  for (std::size_t site = 0; site < engine.options().sites.size(); ++site) {
    std::optional<Outlook> outlook = engine.outlook(site);
    if (!outlook) continue;
    outlook->rows.resize(1);  // Only its scores are shown.
    sites.push_back(outlook_json(*outlook));
  }
  return json_list(sites);
}

std::string quality_json(const Engine& engine) {
  std::vector<std::string> sensors;
  for (std::size_t site = 0; site < engine.options().sites.size(); ++site) {
    const SiteStatus status = engine.status(site);
    for (const SensorStatus& sensor : status.sensors) {
      JsonObject removed;
      for (std::size_t i = static_cast<std::size_t>(Verdict::kDuplicate); i < kVerdictNames.size(); ++i) {
        if (sensor.counts[i] > 0) removed.number(kVerdictNames[i], sensor.counts[i]);
      }
      sensors.push_back(JsonObject()
                            .text("sensor", status.id + '/' + sensor.id)
                            .number("used", sensor.count(Verdict::kAccepted) + sensor.count(Verdict::kLate) +
                                                sensor.count(Verdict::kHeld))
                            .raw("removed", removed.str())
                            .text("advice", sensor.advice)
                            .str());
    }
  }
  return json_list(sensors);
}

}  // namespace

Reporting Report::widened(Reporting reporting, std::span<const SiteOptions> sites) {
  bool several = true;
  bool slow = true;
  for (const SiteOptions& site : sites) {
    several = several && std::ranges::count_if(site.sensors, is_irradiance, &SensorOptions::quantity) > 1;
    slow = slow && std::ranges::min(site.forecasts, {}, &ForecastOptions::step).step >= kSlowStep;
  }
  if (std::ranges::count(reporting.models, kEnsemble) == 0) reporting.models.emplace_back(kEnsemble);
  for (const ModelKind& kind : model_catalogue()) {
    const bool applies = kind.joins_ensemble != nullptr && (several || !kind.needs_neighbours) &&
                         (slow || !kind.needs_slow_step);
    if (!applies || std::ranges::count(reporting.models, kind.name) > 0) continue;
    reporting.models.emplace_back(kind.name);
    reporting.means_only.emplace_back(kind.name);
  }
  return reporting;
}

void Report::ask_for_lowest_power(std::span<SiteOptions> sites) {
  for (SiteOptions& site : sites) {
    for (ForecastOptions& forecast : site.forecasts)
      forecast.ramp.minimum = forecast.ramp.minimum || !site.inverters.empty();
  }
}

Report::Shown* Report::shown_for(const Series& series) {
  const auto found =
      std::ranges::find_if(shown_, [&](const Shown& one) { return one.group == group_of(series); });
  return found == shown_.end() ? nullptr : &*found;
}

void Report::add(const Forecast& forecast, const Engine& engine) {
  const Series& series = forecast.series;
  if (series.model != kEnsemble) return;
  first_ = std::min(first_, forecast.issue_time);
  last_ = std::max(last_, forecast.issue_time);
  Shown* shown = shown_for(series);
  if (shown == nullptr && shown_.size() < kMaxGroupsWithDays && known(forecast.observed)) {
    shown = &shown_.emplace_back(Shown{Group(group_of(series)),
                                       std::string(series.target),
                                       {series, site_of(series, engine).location.longitude}});
    if (series.target == "plant" && series.ramp.minimum) shown->reserve.emplace(series);
  }
  if (shown == nullptr || shown->target != series.target) return;
  shown->days.add(forecast);
  if (shown->reserve) shown->reserve->add(forecast);
}

std::string Report::group_json(const SeriesScores& ensemble, std::span<const SeriesScores> pools,
                               const Engine& engine) {
  const Reporting& reporting = engine.options().reporting;
  const Series& series = *ensemble.series;
  const SiteOptions& site = site_of(series, engine);
  JsonObject models;
  for (const SeriesScores& pool : pools) {
    // `widened` asks for the same models everywhere, but a lone plant has no neighbours, for one.
    const std::string_view model = pool.series->model;
    const bool belongs = std::ranges::count(ensemble.weights, model, &ModelWeight::model) > 0 ||
                         std::ranges::count(reporting.means_only, model) == 0;
    if (belongs && group_of(*pool.series) == group_of(series))
      models.raw(model, each(pool, &Scores::skill_over_persistence));
  }
  Shown* shown = shown_for(series);
  return JsonObject()
      .text("site", series.site)
      .text("forecast", series.forecast)
      .text("quantity", series.target == "plant" ? "plant" : info(series.quantity).name)
      .text("unit", info(series.quantity).unit)
      .number("capacity", capacity_of(series, site))
      .raw("horizon_s", json_seconds(series.horizons))
      .raw("n", each(ensemble, &Scores::count))
      .raw("rmse", each(ensemble, &Scores::rmse))
      .raw("bias", each(ensemble, &Scores::bias))
      .raw("width", each(ensemble, &Scores::width))
      .raw("coverage", each(ensemble, &Scores::coverage))
      .raw("reliability", json_list(ensemble.by_horizon,
                                    [](const Scores& one) { return json_numbers(one.reliability(), 4); }))
      .raw("pit",
           json_list(ensemble.by_horizon, [](const Scores& one) { return json_numbers(one.pit(), 4); }))
      .raw("skill", models.str())
      .raw("outside", outside_scores_json(ensemble.outside))
      .raw("samples", shown == nullptr ? "null" : shown->days.json(LocalDays(site)))
      .raw("reserve", shown != nullptr && shown->reserve ? shown->reserve->json() : "null")
      .str();
}

std::string Report::html(const Engine& engine, Account account) {
  const std::vector<SeriesScores> pools = pooled(engine.scores());
  std::vector<std::string> groups;
  for (const SeriesScores& pool : pools) {
    const Series& series = *pool.series;
    const bool is_plant_again = series.quantity == Quantity::kPac && series.target != "plant" &&
                                site_of(series, engine).inverters.size() == 1;
    if (series.model == kEnsemble && pool.by_horizon[0].count() > 0 && !is_plant_again)
      groups.push_back(group_json(pool, pools, engine));
  }
  const LocalDays days(engine.options().sites[0]);
  const auto milliseconds = [&](Time time) {
    return last_ == kNever ? kMissing : (time + days.offset_at(time)).time_since_epoch() / 1ms;
  };
  const std::string data = JsonObject()
                               .number("from_ms", milliseconds(first_), 0)
                               .number("to_ms", milliseconds(last_), 0)
                               .raw("account", account_json(std::move(account), engine))
                               .raw("levels", json_numbers(Distribution::kLevels))
                               .raw("groups", json_list(groups))
                               .raw("quality", quality_json(engine))
                               .raw("outlooks", outlooks_json(engine))
                               .str();
  std::string page(asset("report.html"));
  for (const std::string name : {"style.css", "common.js", "report.js", "chart.js"})
    page = replaced(page, "/*" + name + "*/", asset(name));
  // With no '<', no name can end the element that holds the data.
  return replaced(page, "/*data.json*/", replaced(data, "<", "\\u003c"));
}

}  // namespace nowcastd
