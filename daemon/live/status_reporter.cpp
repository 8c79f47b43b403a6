#include "daemon/live/status_reporter.hpp"

#include <spdlog/spdlog.h>

#include <utility>

#include "adapters/publishers/outlook_text.hpp"
#include "adapters/publishers/status_json.hpp"
#include "adapters/publishers/topic_names.hpp"
#include "daemon/clear_motion.hpp"

namespace nowcastd {
namespace {

constexpr auto kHeartbeat = 9s;        // At least every 10 s, with up to a second between looks.
constexpr int kOutlooksPerRound = 50;  // A fleet's all fall due at once, and each takes about a millisecond.
constexpr Duration kOutlookStands = 3h;

/// Returns whether the state or the reason of any sensor, inverter or outside forecast differs.
template <class Status>
bool log_changes(std::string_view site, const std::vector<Status>& before, const std::vector<Status>& after) {
  bool changed = false;
  for (std::size_t i = 0; i < after.size(); ++i) {
    const Status& was = before[i];
    const Status& is = after[i];
    changed = changed || was.state != is.state || was.reason != is.reason;
    if (was.state == is.state && was.reason.empty() == is.reason.empty()) continue;
    if (!is.reason.empty()) {
      const bool is_ok = name_of(is.state) == name_of(SensorState::kOk);
      spdlog::warn("{}/{} is {}{} {}", site, is.id, name_of(is.state), is_ok ? ", but" : ":", is.reason);
    } else {
      spdlog::log(
          name_of(was.state) == name_of(SensorState::kWaiting) ? spdlog::level::debug : spdlog::level::info,
          "{}/{} is ok", site, is.id);
    }
  }
  return changed;
}

bool log_changes(const SiteStatus& before, const SiteStatus& after) {
  const bool reset = after.model_resets > before.model_resets;
  if (reset) spdlog::warn("{}: a model failed and was started afresh", after.id);
  const bool sensors = log_changes(after.id, before.sensors, after.sensors);
  const bool sources = log_changes(after.id, before.outside_forecasts, after.outside_forecasts);
  return log_changes(after.id, before.inverters, after.inverters) || sensors || sources || reset;
}

/// The motion's figures drift with every tick, so only its becoming clear or unclear counts as a change.
bool has_motion(const SiteStatus& site) { return site.clouds && site.clouds->confidence >= kClearMotion; }

}  // namespace

StatusReporter::StatusReporter(const Engine& engine, Outputs& outputs)
    : engine_(&engine), outputs_(&outputs) {
  const Steady::time_point overdue = Steady::now() - kHeartbeat;
  for (std::size_t site = 0; site < engine.options().sites.size(); ++site)
    reported_.push_back({{std::make_shared<SiteOptions>(engine.options().sites[site]), engine.status(site)},
                         overdue,
                         overdue});
}

void StatusReporter::update(LatestMessages::Overview overview) {
  const bool daemon_changed = overview.daemon.broker_connected != daemon_.broker_connected ||
                              overview.daemon.problems != daemon_.problems ||
                              overview.daemon.last_saved != daemon_.last_saved;
  daemon_ = overview.daemon;
  int outlooks = 0;
  for (std::size_t site = 0; site < reported_.size(); ++site) {
    Reported& last = reported_[site];
    const SiteStatus before = std::exchange(last.site.status, engine_->status(site));
    if (log_changes(before, last.site.status) || daemon_changed ||
        has_motion(before) != has_motion(last.site.status) ||
        overview.taken - last.status_sent >= kHeartbeat) {
      outputs_->publish(status_topic(before.id), status_json(last.site.status, daemon_, overview.time));
      last.status_sent = overview.taken;
    }
    if (last.site.status.clock != before.clock) last.site.clock_moved = overview.taken;
    update_scores(site, overview.time);
    if (outlooks < kOutlooksPerRound && update_outlook(site)) ++outlooks;
    overview.sites.push_back(last.site);
  }
  outputs_->latest().post(std::move(overview));
}

bool StatusReporter::update_outlook(std::size_t site) {
  Reported& last = reported_[site];
  const Time period = engine_->outlook_period(site);
  if (std::exchange(last.outlook_period, period) == period) return false;
  const std::optional<Outlook> outlook = engine_->outlook(site);
  const std::string topic = outlook_topic(last.site.status.id);
  // After a long stop, the last tick is of another day.
  if (outlook && last.site.status.clock - outlook->issue_time < kOutlookStands) {
    last.site.outlook = std::make_shared<Outlook>(*outlook);
    outputs_->publish(topic, outlook_json(*outlook));
  } else {
    last.site.outlook.reset();
    outputs_->latest().slot(topic)->post("");
  }
  return true;
}

void StatusReporter::update_scores(std::size_t site, Time now) {
  Reported& last = reported_[site];
  const bool racing = last.site.status.clock - last.scored_through > 1min;  // The data clock can be fast.
  if (Steady::now() - last.scores_sent < (racing ? 1s : kHeartbeat)) return;
  last.scores_sent = Steady::now();
  last.scored_through = last.site.status.clock;
  last.site.scores = std::make_shared<std::vector<LiveScores>>(live_scores(engine_->scores(site)));
  for (const LiveScores& scores : *last.site.scores)
    outputs_->publish(scores_topic(scores.site, scores.forecast), scores_json(scores, now));
}

std::string StatusReporter::summary() const {
  std::size_t well = 0;
  std::size_t all = 0;
  for (const Reported& one : reported_) {
    well += std::ranges::count(one.site.status.sensors, SensorState::kOk, &SensorStatus::state);
    all += one.site.status.sensors.size();
  }
  std::string line =
      fmt::format("{} of {} sensors ok{}", well, all, daemon_.broker_connected ? "" : "; no broker");
  for (const Problem& problem : daemon_.problems) line.append("; ").append(problem.code);
  return line;
}

}  // namespace nowcastd
