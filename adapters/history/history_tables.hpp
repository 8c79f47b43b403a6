#pragma once

#include "adapters/history/bin_averager.hpp"
#include "adapters/history/event.hpp"
#include "adapters/history/sqlite.hpp"

// The stored format of the history, and all that changes it. Days are local, and count from 1970.

namespace nowcastd::history {

inline constexpr std::int64_t kVersion = 1;

/// In the order in which they give way when the history is full.
enum class Tier : std::int64_t { kFine, kOtherTargets, kMainTargets };

/// A change of any of these starts a new series, and leaves the old one as it is.
struct SeriesKey {
  std::string site;
  std::string forecast;
  std::string target;
  std::string unit;
  Tier tier = Tier::kMainTargets;
  Duration bin{};
  std::vector<float> horizons;  ///< Seconds.
};

/// What a day's scores are worked out from. These add up.
struct ScoreSums {
  double count = 0;
  double squared_error = 0;
  double persistence_squared_error = 0;
  double covered = 0;
};

/// Makes the tables if there are none. Throws if they are of a later version.
void prepare(Database& database);

void put_bin(Database& database, const SeriesKey& series, const Bin& bin);
/// NaN only marks the day as one on which the daemon ran, which is how age is counted.
void add_energy(Database& database, const SeriesKey& series, std::int64_t day, double energy);
void add_scores(Database& database, const SeriesKey& series, std::int64_t day, Duration horizon,
                const ScoreSums& sums);
/// The first for a day stands.
void put_day_ahead(Database& database, const std::string& site, const std::string& target, std::int64_t day,
                   const std::string& json);
void put_event(Database& database, const Event& event);
/// Makes room for a day that is replayed anew, whose sums and events would otherwise count twice.
void clear_day(Database& database, const std::string& site, std::int64_t day, Time start, Time end);

/// Drops what is too old, and then the oldest until the rest fits into `limit` bytes. The last two days stay.
void thin(Database& database, std::uint64_t limit);

/// Those that start or end in the range, and are the site's or the daemon's, latest first. An empty site
/// takes all.
std::vector<Event> events_in(Database& database, std::string_view site, Time from, Time to,
                             std::int64_t limit);
std::vector<Event> open_events(Database& database);

inline std::int64_t milliseconds(Time time) { return time.time_since_epoch() / 1ms; }

}  // namespace nowcastd::history
