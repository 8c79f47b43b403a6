#include "adapters/history/event_tracker.hpp"

#include <fmt/core.h>

#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr Duration kBrokerPatience = 10s;  // Its restart, or ours, is no event.
constexpr double kRampRelease =
    0.5;  // A warning stands until the chance is under this share of the threshold.

}  // namespace

EventTracker::EventTracker(const std::vector<Event>& open, Sink sink) : sink_(std::move(sink)) {
  for (const Event& event : open) open_[event.site][{event.kind, event.id, event.state}] = event;
}

void EventTracker::look(const SiteStatus& site) {
  if (site.clock == kNever) return;
  Conditions found;
  const auto add = [&](const std::string& kind, const auto& part) {
    const std::string state(name_of(part.state));
    // A late sample is routine, and a sensor that stays late becomes silent.
    if (state != "ok" && state != "waiting" && state != "late")
      found[{kind, part.id, state}] = {site.id, kind, part.id, state, std::string(part.reason), site.clock};
  };
  for (const SensorStatus& sensor : site.sensors) add("sensor", sensor);
  for (const InverterStatus& inverter : site.inverters) add("inverter", inverter);
  for (const OutsideStatus& source : site.outside_forecasts) add("outside_forecast", source);

  auto& watches = ramps_[site.id];
  std::erase_if(watches, [&](const auto& entry) {
    return std::chrono::abs(site.clock - entry.second.last_risk) > entry.second.hold;
  });
  for (const auto& [id, watch] : watches) found[{"ramp", id, watch.warning.state}] = watch.warning;
  settle(site.id, std::move(found), site.clock);
}

void EventTracker::look(const DaemonStatus& daemon, Time now) {
  Conditions found;
  const auto add = [&](const std::string& code, const std::string& message) {
    found[{"daemon", "", code}] = {"", "daemon", "", code, message, now};
  };
  for (const Problem& problem : daemon.problems) add(std::string(problem.code), problem.message);
  if (daemon.broker_connected || broker_seen_ == kNever) broker_seen_ = now;
  const bool was_down = open_[""].contains({"daemon", "", "broker_down"});
  if (!daemon.broker_connected && (was_down || now - broker_seen_ > kBrokerPatience))
    add("broker_down", "the daemon cannot reach its MQTT broker");
  settle("", std::move(found), now);
}

void EventTracker::look(const Forecast& forecast, const RampWarningOptions& options) {
  const Series& series = forecast.series;
  if (!series.ramp.drop || series.target != "plant" || forecast.status == ForecastStatus::kStale) return;
  const auto beyond = std::ranges::upper_bound(series.horizons, options.within);
  const std::size_t h = std::max<std::ptrdiff_t>(beyond - series.horizons.begin(), 1) - 1;
  const double chance = forecast.ramps[h].drop_probability;
  if (chance < kRampRelease * options.probability) return;

  const std::string site(series.site);
  const std::string id(series.forecast);
  auto& watches = ramps_[site];
  if (chance >= options.probability && !watches.contains(id)) {
    const std::string cause = fmt::format(
        "the chance of a drop by over {:.0f} % of the AC limit within {} reached {:.0f} %, and the warning "
        "stands until it stays low",
        100 * *series.ramp.drop, format_duration(series.horizons[h]), 100 * chance);
    // The hold starts once the next forecast has failed to renew it.
    watches[id] = {.warning = {site, "ramp", id, "ramp_warning", cause, forecast.issue_time},
                   .hold = series.step + options.hold};
  }
  if (const auto watch = watches.find(id); watch != watches.end())
    watch->second.last_risk = forecast.issue_time;
}

void EventTracker::end_all_but(const std::function<bool(const std::string& site)>& stays, Time now) {
  for (const auto& [site, conditions] : open_) {
    if (!site.empty() && !conditions.empty() && !stays(site)) settle(site, {}, now);
  }
}

void EventTracker::settle(const std::string& site, Conditions now_true, Time now) {
  Conditions& open = open_[site];
  for (auto entry = open.begin(); entry != open.end();) {
    if (now_true.erase(entry->first) > 0) {
      ++entry;
      continue;
    }
    entry->second.end = std::max(now, entry->second.start);
    sink_(entry->second);
    entry = open.erase(entry);
  }
  for (const auto& [key, event] : now_true) sink_(event);
  open.merge(now_true);
}

std::vector<Event> EventTracker::open() const {
  std::vector<Event> events;
  for (const auto& [site, conditions] : open_) {
    for (const auto& [key, event] : conditions) events.push_back(event);
  }
  return events;
}

}  // namespace nowcastd
