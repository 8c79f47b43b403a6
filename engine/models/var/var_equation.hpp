#pragma once

#include <optional>
#include <string>

#include "engine/estimation/refit_schedule.hpp"
#include "engine/estimation/stepwise_fit.hpp"

namespace nowcastd {

class Archive;

/// One station's row of a vector autoregression (André et al. 2016, section 4.2).
///
/// Predictors enter lag by lag, and within a lag station by station in the order of a ranking. BIC decides
/// how many stations to keep at each lag, and so the order. One running Gram matrix scores every candidate.
class VarEquation {
 public:
  static constexpr std::size_t kMaxOrder = 4;
  using Counts = std::array<std::size_t, kMaxOrder>;  ///< Stations kept at each lag.

  struct Options {
    double memory = 20'000;        ///< Rows.
    std::optional<Counts> counts;  ///< Chosen on line if empty.
    std::size_t turn = 0;
  };

  struct Term {
    std::size_t station;  ///< 0 is the equation's own.
    std::size_t lag;      ///< From 1.
    double slope;

    void persist(auto& io) { io(station, lag, slope); }
  };

  VarEquation(std::size_t stations, const Options& options);

  /// `lags` holds every station at lag 1, then at lag 2, and so on.
  void learn(Values lags, double outcome);
  void refit();

  /// The order in which stations enter, which may be changed at any time. At first 0, 1, 2 and so on.
  std::span<std::size_t> ranking() { return ranking_; }

  double intercept() const { return solution_[0]; }
  std::span<const Term> terms() const { return terms_; }

  void persist(const Archive& archive, std::span<const std::string> stations);

 private:
  std::size_t best_count(const StepwiseFit<double>& fit, std::size_t before) const;

  Options options_;
  RefitSchedule schedule_;
  std::vector<std::size_t> ranking_;
  std::vector<double> row_;  ///< 1, the lags, and the outcome.
  CrossProducts<double> sums_;
  std::vector<double> solution_;
  std::vector<Term> terms_;
};

}  // namespace nowcastd
