#pragma once

#include <tuple>

#include "adapters/survey/account.hpp"
#include "adapters/web/reserve_tally.hpp"
#include "adapters/web/sample_days.hpp"
#include "engine/engine.hpp"

namespace nowcastd {

/// One self-contained page about a backtest.
class Report {
 public:
  /// Adds the ensemble, and the means of the models that it is to be compared with.
  static Reporting widened(Reporting reporting, std::span<const SiteOptions> sites);

  /// Which the reserve is worked out from.
  static void ask_for_lowest_power(std::span<SiteOptions> sites);

  /// Call with each forecast.
  void add(const Forecast& forecast, const Engine& engine);
  std::string html(const Engine& engine, Account account);

 private:
  /// Site, forecast, quantity, and whether it is the plant: as scores are pooled.
  using Group = std::tuple<std::string, std::string, Quantity, bool>;
  struct Shown {
    Group group;
    std::string target;
    SampleDays days;
    std::optional<ReserveTally> reserve;
  };

  Shown* shown_for(const Series& series);
  std::string group_json(const SeriesScores& ensemble, std::span<const SeriesScores> pools,
                         const Engine& engine);

  std::vector<Shown> shown_;
  Time first_ = Time::max();
  Time last_ = kNever;
};

}  // namespace nowcastd
