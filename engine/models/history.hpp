#pragma once

#include "engine/estimation/lags.hpp"
#include "engine/numeric.hpp"

namespace nowcastd {

/// The recent clear-sky indices of one station, without holes. Lags never span a night or a jump in time:
/// the first index after one stands for all that came before it.
class History {
 public:
  static constexpr std::size_t kDepth = 128;
  /// What is assumed of a sky that has never been seen.
  static constexpr double kPriorIndex = 0.7;

  void add_measured(double index);
  /// Covers a daylight tick on which the station is silent.
  void add_estimate(double index);
  void interrupt();

  /// Newest first.
  Values indices() const { return indices_.view(); }
  Values logs() const { return logs_.view(); }
  double latest() const { return indices_[0]; }

  /// How many of the newest lags were measured.
  std::size_t run() const { return run_; }
  /// Counts the unbroken stretches so far, which are days unless time jumps.
  std::size_t day() const { return day_; }

 private:
  void push(double index);

  Lags<double> indices_{kDepth, kPriorIndex};
  Lags<double> logs_{kDepth, std::log(kPriorIndex)};
  std::size_t run_ = 0;
  std::size_t day_ = 0;
  bool interrupted_ = true;
};

/// The logarithm of an index, floored because DNI is often 0.
inline double log_index(double index) { return std::log(std::max(index, 0.02)); }

}  // namespace nowcastd
