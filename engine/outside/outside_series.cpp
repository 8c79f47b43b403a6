#include "engine/outside/outside_series.hpp"

namespace nowcastd {

void OutsideSeries::put(Time centre, double reference, const Version& version) {
  auto entry = std::ranges::upper_bound(entries_, centre - interval_ / 2, {}, &Entry::centre);
  if (entry == entries_.end() || entry->centre >= centre + interval_ / 2) {
    if (entries_.size() == capacity()) return;
    entry = entries_.insert(entry, {centre, static_cast<float>(reference)});
  }
  if (entry->centre != centre) *entry = {centre, static_cast<float>(reference)};
  if (entry->newest.received < version.received) entry->earlier = entry->newest;
  entry->newest = version;
}

void OutsideSeries::forget_before(Time time) {
  entries_.erase(entries_.begin(), std::ranges::lower_bound(entries_, time, {}, &Entry::centre));
}

OutsideSeries::Mean OutsideSeries::over(Time centre, Duration width, Time as_of) const {
  const Duration reach = (std::max(width, interval_) + interval_) / 2;
  Mean sum{0, 0};
  double total = 0;
  Duration nearest = interval_;
  auto entry = std::ranges::upper_bound(entries_, centre - reach, {}, &Entry::centre);
  for (; entry != entries_.end() && entry->centre < centre + reach; ++entry) {
    const Version& version = entry->newest.received <= as_of ? entry->newest : entry->earlier;
    if (version.received > as_of || version.received == kNever) continue;
    const Duration apart = std::chrono::abs(entry->centre - centre);
    const double overlap = to_seconds(std::min(reach - apart, interval_));
    total += overlap;
    sum.value += overlap * version.value;
    sum.reference += overlap * entry->reference;
    sum.spread += overlap * version.spread;
    if (apart < nearest) sum.received = version.received;
    nearest = std::min(nearest, apart);
  }
  if (sum.received == kNever) return {};
  return {sum.value / total, sum.reference / total, sum.spread / total, sum.received};
}

}  // namespace nowcastd
