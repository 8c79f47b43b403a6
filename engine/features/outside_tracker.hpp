#pragma once

#include "engine/estimation/running_mean.hpp"
#include "engine/outside/outside_series.hpp"

namespace nowcastd {

/// What an outside forecast says of one time ahead, and how it has done. All in clear-sky indices.
struct OutsideView {
  double index = kMissing;  ///< Missing if it says nothing. The rest is then 0.
  double smooth = 0;        ///< Over 3 h, since a weather model's timing is rough,
  double wide = 0;          ///< and over 9 h.
  double change = 0;        ///< From what it says of now.
  double spread = 0;
  double age = 0;  ///< Days from its arrival to that time.

  double recent_error = 0;  ///< Measured less forecast, over the last hour or two of daylight,
  double bias = 0;          ///< and over weeks.
  double correlation = 0;
  double trust = 0;  ///< The probability that it is a forecast of this place at all.
  double hours = 0;  ///< Over which it has been compared.

  /// Its weight among several. The power is steep, since their errors are mostly shared.
  double worth() const;
  static OutsideView merged(std::span<const OutsideView> views);
};

/// Compares one source with what a set of stations measure.
///
/// Trust is the forward filter of a hidden Markov model with two states. In one, the standardised measurement
/// y and forecast x have a correlation ρ, and in the other none. Each independent pair adds to the log-odds
///
///     y² / 2 - (y - ρ x)² / (2 (1 - ρ²)) - log(1 - ρ²) / 2
class OutsideTracker {
 public:
  /// Takes the index that was measured over a tick about `centre`, which may be missing. `hours` is what the
  /// tick counts for.
  void follow(const OutsideSeries& series, Time centre, Duration step, Time as_of, double measured,
              double hours);

  OutsideView view(const OutsideSeries& series, Time centre, Duration width, Time as_of) const;

  double trust() const { return 1 / (1 + std::exp(-log_odds_)); }
  double correlation() const;
  double bias() const { return measured_.value() - forecast_.value(); }
  double hours() const { return hours_; }

  void persist(auto& io) {
    io(now_, block_, measured_, forecast_, measured_variance_, forecast_variance_, covariance_, recent_error_,
       log_odds_, hours_);
  }

 private:
  static constexpr double kMemory = 200;    ///< Hours of a typical clear sky: about a month.
  static constexpr double kPriorHours = 6;  ///< What the figures below count for.
  static constexpr double kRecentMemory = 1.5;
  static constexpr double kFirstLogOdds = 2;

  /// Sums over about an hour, which is as fine as a weather model can be.
  struct Block {
    double measured = 0;
    double forecast = 0;
    double hours = 0;

    void persist(auto& io) { io(measured, forecast, hours); }
  };

  void learn(double measured, double forecast, double hours);

  double now_ = kMissing;  ///< Its index for the present tick.
  Block block_;
  RunningMean measured_{kMemory, 0.7, kPriorHours};
  RunningMean forecast_ = measured_;
  RunningMean measured_variance_{kMemory, 0.08, kPriorHours};
  RunningMean forecast_variance_ = measured_variance_;
  RunningMean covariance_{kMemory, 0.05, kPriorHours};
  RunningMean recent_error_{kRecentMemory, 0, kRecentMemory};
  double log_odds_ = kFirstLogOdds;
  double hours_ = 0;
};

}  // namespace nowcastd
