#pragma once

#include <string>
#include <vector>

#include "engine/forecast.hpp"

// Messages as single numbers with fixed names, which is how SCADA systems take them.

namespace nowcastd {

class LatestMessages;
struct ForecastOptions;

struct Tag {
  std::string figure;  ///< As in the flat topics, such as `p50`.
  Duration horizon{};  ///< Zero if it has none.
  std::string unit;
  std::string pointer;  ///< To its place in the JSON message. Empty if the message lacks it.

  bool operator==(const Tag&) const = default;
};

/// The tags of one topic.
struct TagGroup {
  std::string site;
  std::string forecast;  ///< Empty for the day's energy, as is the next.
  std::string target;
  std::string topic;
  Duration lifetime{};  ///< From its issue time, after which a message's successor is overdue.
  std::vector<Tag> tags;

  bool operator==(const TagGroup&) const = default;
};

/// What a forecast gives for each horizon.
std::vector<std::string> figures_of(const ForecastOptions& forecast, bool is_power);
/// `observed`, and then each of the figures for each of the horizons, which must be the forecast's.
std::vector<Tag> forecast_tags(const ForecastOptions& forecast, bool is_power,
                               std::span<const Duration> horizons, std::span<const std::string> figures);
/// Of an outlook.
std::vector<Tag> energy_tags(bool is_power);

struct TagValues {
  ForecastStatus status = ForecastStatus::kOk;
  Time issue_time;
  std::vector<double> figures;  ///< By tag. NaN where there is none.
};

/// Follows one group's topic. The group and the messages must outlive it.
class TagReader {
 public:
  TagReader(const TagGroup& group, const LatestMessages& latest) : group_(&group), latest_(&latest) {}

  /// Null if there is no message, or if it has outlived its time.
  const TagValues* newest();

 private:
  bool is_overdue() const;

  const TagGroup* group_;
  const LatestMessages* latest_;
  std::string json_;
  TagValues values_;
};

}  // namespace nowcastd
