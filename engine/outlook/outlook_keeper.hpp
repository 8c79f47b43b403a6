#pragma once

#include "engine/outlook/curve.hpp"
#include "engine/outlook/energy_sum.hpp"
#include "engine/outlook/local_days.hpp"

namespace nowcastd {

/// Makes a site's `Outlook` when it is asked for. Meanwhile it counts each day's energy, and scores and
/// calibrates a forecast of it every few hours.
class OutlookKeeper {
 public:
  /// Between the rows of its curve.
  static Duration step_for(const ForecastOptions& forecast);

  /// Its arguments must outlive it.
  OutlookKeeper(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                OutlookSubject subject);

  /// Call after each tick of the subject's stage. Either value may be missing: see `TargetView`.
  void add_tick(double observed, double truth);
  /// Call after that, once the tick's forecasts have gone out.
  void learn();

  std::size_t station() const { return subject_.station; }
  /// Of the last tick, rounded down to the outlook's step. `kNever` before the first.
  Time period() const;
  /// From the last tick.
  Outlook outlook() const;

  void clear_counts() { scores_ = {}; }
  void persist(const Archive& archive);

 private:
  enum Period : std::size_t { kRestOfToday, kTomorrow, kPeriods };

  /// Energies since midnight.
  struct Day {
    std::int64_t number = 0;
    double total = 0;
    double estimated = 0;
    double clear = 0;
    double unscored = 0;  ///< The part of `clear` for which there is no truth.

    void persist(auto& io) { io(number, total, estimated, clear, unscored); }
  };

  struct Issued {
    std::int64_t day = 0;
    Period period = kRestOfToday;
    double so_far = 0;
    Energy energy;
    bool reported = false;

    void persist(auto& io) { io(day, period, so_far, energy, reported); }
  };

  void move_to(std::int64_t day);
  void estimate_gap(Time from, Time to);
  void fill(Outlook& outlook) const;

  const SiteOptions* site_;
  const ForecastOptions* forecast_;
  const Reporting* reporting_;
  OutlookSubject subject_;
  LocalDays days_;
  Duration step_;

  Time last_tick_ = kNever;
  Time last_issued_ = kNever;
  Day day_;
  double overhang_ = 0;  ///< What `day_` counts beyond the last tick, where a sample stands for time to come.
  std::vector<Issued> issued_;
  std::array<EnergySum, kPeriods> sums_;
  std::array<EnergyScores, kPeriods> scores_;
  Outlook scratch_;
};

}  // namespace nowcastd
