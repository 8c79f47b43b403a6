#include "daemon/status_reporter.hpp"

#include <spdlog/spdlog.h>

#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr auto kLookPeriod = 250ms;
constexpr auto kHeartbeat = 10s;

/// Returns whether the state or the reason of any sensor or inverter differs.
template <class Status>
bool log_changes(std::string_view site, const std::vector<Status>& before, const std::vector<Status>& after) {
  bool changed = false;
  for (std::size_t i = 0; i < after.size(); ++i) {
    const Status& was = before[i];
    const Status& is = after[i];
    changed = changed || was.state != is.state || was.reason != is.reason;
    if (was.state == is.state && was.reason.empty() == is.reason.empty()) continue;
    if (!is.reason.empty()) {
      spdlog::warn("{}/{} is {}: {}", site, is.id, name_of(is.state), is.reason);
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
  return log_changes(after.id, before.inverters, after.inverters) || sensors || reset;
}

}  // namespace

StatusReporter::StatusReporter(const Engine& engine, ZeroMqPublisher& publisher)
    : engine_(&engine), publisher_(&publisher) {
  for (std::size_t site = 0; site < engine.options().sites.size(); ++site) {
    reported_.push_back({Steady::now() - kHeartbeat, engine.status(site)});
  }
}

void StatusReporter::update(const DaemonStatus& daemon) {
  const Steady::time_point now = Steady::now();
  if (now < next_look_) return;
  next_look_ = now + kLookPeriod;

  for (std::size_t site = 0; site < reported_.size(); ++site) {
    Reported& last = reported_[site];
    SiteStatus status = engine_->status(site);
    const bool changed = log_changes(last.site, status) || daemon != last.daemon;
    if (!changed && now - last.when < kHeartbeat - kLookPeriod) continue;
    publisher_->publish(status_topic(status), status_json(status, daemon, wall_time()));
    last = {now, std::move(status), daemon};
  }
}

}  // namespace nowcastd
