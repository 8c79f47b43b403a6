#include "adapters/publishers/latest_messages.hpp"

namespace nowcastd {

void LatestMessages::Slot::post(std::string_view json) {
  const std::lock_guard lock(mutex_);
  json_ = json;
}

std::string LatestMessages::Slot::message() const {
  const std::lock_guard lock(mutex_);
  return json_;
}

void LatestMessages::Slot::keep_trend_of(const Series& series) {
  const std::lock_guard lock(mutex_);
  if (!trend_.suits(series)) trend_ = Trend(series);
}

void LatestMessages::Slot::add_to_trend(const Forecast& forecast) {
  const std::lock_guard lock(mutex_);
  trend_.add(forecast);
  now_ = {forecast.observed, forecast.clear_sky_now};
}

LatestMessages::Slot::Now LatestMessages::Slot::now() const {
  const std::lock_guard lock(mutex_);
  return now_;
}

Trend LatestMessages::Slot::trend() const {
  const std::lock_guard lock(mutex_);
  return trend_;
}

bool LatestMessages::Site::has_no_input() const {
  for (std::size_t i = 0; i < status.sensors.size(); ++i) {
    const SensorState state = status.sensors[i].state;
    if ((state == SensorState::kOk || state == SensorState::kSuspect) &&
        options->is_source(options->sensors[i]))
      return false;
  }
  return true;
}

std::shared_ptr<LatestMessages::Slot> LatestMessages::slot(const std::string& topic) {
  const std::lock_guard lock(slots_mutex_);
  std::shared_ptr<Slot>& slot = slots_[topic];
  return slot ? slot : slot = std::make_shared<Slot>();
}

std::shared_ptr<const LatestMessages::Slot> LatestMessages::find(const std::string& topic) const {
  const std::lock_guard lock(slots_mutex_);
  const auto found = slots_.find(topic);
  return found == slots_.end() ? nullptr : found->second;
}

void LatestMessages::keep_only(const std::function<bool(const std::string&)>& wanted) {
  const std::lock_guard lock(slots_mutex_);
  std::erase_if(slots_, [&](const auto& entry) { return !wanted(entry.first); });
}

std::vector<std::pair<std::string, std::string>> LatestMessages::messages(std::string_view prefix) const {
  std::vector<std::pair<std::string, std::shared_ptr<Slot>>> slots;
  {
    const std::lock_guard lock(slots_mutex_);
    for (auto entry = slots_.lower_bound(prefix); entry != slots_.end() && entry->first.starts_with(prefix);
         ++entry)
      slots.emplace_back(*entry);
  }
  std::vector<std::pair<std::string, std::string>> found;
  for (auto& [topic, slot] : slots) {
    if (std::string json = slot->message(); !json.empty())
      found.emplace_back(std::move(topic), std::move(json));
  }
  return found;
}

void LatestMessages::post(Overview overview) {
  std::shared_ptr<const Overview> fresh = std::make_shared<Overview>(std::move(overview));
  const std::lock_guard lock(overview_mutex_);
  overview_.swap(fresh);
}

std::shared_ptr<const LatestMessages::Overview> LatestMessages::overview() const {
  const std::lock_guard lock(overview_mutex_);
  return overview_;
}

}  // namespace nowcastd
