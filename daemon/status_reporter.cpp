#include "daemon/status_reporter.hpp"

#include <spdlog/spdlog.h>

#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr auto kLookPeriod = 250ms;
constexpr auto kHeartbeat = 10s;

/// Returns whether any sensor's state or reason differs.
bool log_changes(const SiteStatus& before, const SiteStatus& after) {
  bool changed = false;
  for (std::size_t i = 0; i < after.sensors.size(); ++i) {
    const SensorStatus& was = before.sensors[i];
    const SensorStatus& is = after.sensors[i];
    changed = changed || was.state != is.state || was.reason != is.reason;
    if (was.state == is.state) continue;
    if (is.state != SensorState::kOk) {
      spdlog::warn("{}/{} is {}: {}", after.id, is.id, name_of(is.state), is.reason);
    } else {
      spdlog::log(was.state == SensorState::kWaiting ? spdlog::level::debug : spdlog::level::info,
                  "{}/{} is ok", after.id, is.id);
    }
  }
  if (after.model_resets > before.model_resets)
    spdlog::warn("{}: a model failed and was started afresh", after.id);
  return changed || after.model_resets != before.model_resets;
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
