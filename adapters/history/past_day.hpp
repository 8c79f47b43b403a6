#pragma once

#include "adapters/history/history_tables.hpp"

namespace nowcastd {

/// One target's day, as the history has it.
struct PastDay {
  struct Query {
    std::string_view site;
    std::string_view target;
    std::string_view forecast;  ///< Another stands in if this has nothing for the day.
    std::int64_t day = 0;
    Time start;
    Time end;
  };
  /// What was forecast for a bin, by horizon in seconds: mean, P10 and P90.
  using Said = std::map<int, std::array<float, Bin::kPerHorizon>>;
  struct Row {
    float observed = NAN;
    float clear_sky = NAN;
    Said said;
  };

  std::string forecast;
  std::string unit;
  Duration bin{};                            ///< The finest that is left of the day.
  std::map<Time, Row> rows;                  ///< By the end of the bin.
  std::map<int, history::ScoreSums> scores;  ///< By horizon in seconds.
  double energy = kMissing;
  std::string day_ahead;  ///< JSON, or empty.

  /// With no rows if `with_rows` is false, which is much quicker.
  static PastDay read(Database& database, const Query& query, bool with_rows);
  std::vector<int> horizons() const;
};

}  // namespace nowcastd
