#include "adapters/web/site_summary.hpp"

#include "adapters/publishers/topic_names.hpp"
#include "adapters/text/json_text.hpp"
#include "adapters/text/times.hpp"
#include "engine/outlook/local_days.hpp"

namespace nowcastd {
namespace {

struct FleetLine {
  Severity severity = Severity::kOk;
  std::size_t events = 0;
  std::string json;
};

/// The plant in the first forecast that has it, or else the first target.
JsonObject headline_of(const LatestMessages& latest, const LatestMessages::Site& site) {
  JsonObject json;
  for (const bool any_will_do : {false, true}) {
    for (const LiveScores& forecast : *site.scores) {
      for (const LiveScores::Target& target : forecast.targets) {
        const auto slot = any_will_do || target.id == "plant"
                              ? latest.find(forecast_topic(forecast.site, forecast.forecast, target.id))
                              : nullptr;
        if (slot)
          return json.text("target", target.id)
              .text("unit", info(target.quantity).unit)
              .number("observed", slot->now().observed, 2)
              .number("clear_sky", slot->now().clear_sky, 2);
      }
    }
  }
  return json;
}

FleetLine line_of(const LatestMessages& latest, const LatestMessages::Overview& overview,
                  const LatestMessages::Site& site) {
  std::vector<Event> events;
  std::ranges::copy_if(overview.events, std::back_inserter(events), [&](const Event& event) {
    return event.site.empty() || event.site == site.status.id;
  });
  std::ranges::stable_sort(events, std::greater{}, &Event::severity);
  const bool is_blind = site.status.daylight && site.has_no_input();
  const Severity severity =
      is_blind ? Severity::kAlarm : (events.empty() ? Severity::kOk : events[0].severity());

  JsonObject energy;
  if (const auto& outlook = site.outlook)
    energy.number("so_far", outlook->so_far, 1)
        .number("today", outlook->today().p50, 1)
        .number("tomorrow", outlook->tomorrow.p50, 1);
  const Time clock = site.status.clock == kNever ? overview.time : site.status.clock;
  return {severity, events.size(),
          headline_of(latest, site)
              .text("site", site.status.id)
              .text("severity", name_of(severity))
              .raw("no_input", is_blind ? "true" : "false")
              .text("clock", format_time(clock))
              .number("utc_offset_s", to_seconds(LocalDays(*site.options).offset_at(clock)))
              .raw("energy", site.outlook ? energy.str() : "null")
              .raw("events", json_list(events, [](const Event& event) { return event_json(event, false); }))
              .str()};
}

}  // namespace

std::string fleet_json(const LatestMessages& latest, const LatestMessages::Overview& overview,
                       const ApiQuery& query) {
  std::vector<FleetLine> lines;
  for (const LatestMessages::Site* site : query.sites()) lines.push_back(line_of(latest, overview, *site));
  std::ranges::stable_sort(lines, std::greater{},
                           [](const FleetLine& line) { return std::pair(line.severity, line.events); });
  return json_list(lines, [](const FleetLine& line) { return line.json; });
}

std::string light_json(const LatestMessages& latest, const ApiQuery& query) {
  query.one_site();
  std::map<std::string_view, double> light;
  for (const ApiQuery::Target& one : query.targets()) {
    const auto slot = latest.find(forecast_topic(one.forecast->site, one.forecast->forecast, one.target->id));
    if (slot) light.try_emplace(one.target->id, slot->now().observed / slot->now().clear_sky);
  }
  JsonObject json;
  for (const auto& [id, share] : light) json.number(id, share, 3);
  return json.str();
}

}  // namespace nowcastd
