#pragma once

#include "engine/options.hpp"

namespace nowcastd {

/// Numbers a site's calendar days, from 1970. With no time zone, its clocks follow its longitude.
class LocalDays {
 public:
  /// The options must outlive it.
  explicit LocalDays(const SiteOptions& site) : site_(&site) {}

  /// A day begins with its midnight.
  std::int64_t day_of(Time time) const { return tick_ended_by(time + offset_at(time), 24h); }
  Time start_of(std::int64_t day) const {
    const Time local = end_of(day, 24h);
    return local - offset_at(local - offset_at(local));
  }

  Duration offset_at(Time time) const {
    const std::vector<UtcOffset>& offsets = site_->utc_offsets;
    if (offsets.empty()) return std::lround(site_->location.longitude / 15) * 1h;
    const auto next = std::ranges::upper_bound(offsets, time, {}, &UtcOffset::from);
    return (next == offsets.begin() ? next : next - 1)->offset;
  }

 private:
  const SiteOptions* site_;
};

}  // namespace nowcastd
