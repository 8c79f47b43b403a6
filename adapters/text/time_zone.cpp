#include <date/tz.h>

#include "adapters/text/stamps.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {

std::optional<TimeZone> TimeZone::parse(std::string_view name) {
  TimeZone zone;
  const std::string text(trim(name));
  const Stamp midnight = parse_stamp("2000-01-01 00:00 " + text);
  const bool is_offset = midnight && midnight.has_zone;
  zone.offset_ = midnight.offset;
  // As the name of a zone, CET has summer time.
  if (is_offset && (zone.offset_ == 0ms || text.find_first_of("+-") != std::string::npos)) return zone;
  try {
    zone.zone_ = date::locate_zone(text);
    return zone;
  } catch (const std::runtime_error&) {
    return is_offset ? std::optional(zone) : std::nullopt;
  }
}

std::optional<std::pair<Time, Time>> TimeZone::instants(Time local) const {
  if (zone_ == nullptr) return std::pair(local - offset_, local - offset_);
  const date::local_info info = zone_->get_info(date::local_time<Duration>(local.time_since_epoch()));
  if (info.result == date::local_info::nonexistent) return std::nullopt;
  const auto& later = info.result == date::local_info::ambiguous ? info.second : info.first;
  return std::pair<Time, Time>(local - info.first.offset, local - later.offset);
}

std::vector<UtcOffset> TimeZone::offsets() const {
  using namespace std::chrono;
  if (zone_ == nullptr) return {{kNever, offset_}};
  std::vector<UtcOffset> found;
  for (sys_seconds from = sys_days{1990y / 1 / 1}; from < sys_days{2100y / 1 / 1};) {
    const date::sys_info span = zone_->get_info(from);
    found.push_back({from, span.offset});
    from = span.end;
  }
  return found;
}

}  // namespace nowcastd
