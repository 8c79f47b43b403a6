#pragma once

#include <memory>

#include "engine/verification/verifier.hpp"

namespace nowcastd {

/// One target at one tick, in its own unit.
struct TargetView {
  TickNumber tick = 0;
  ForecastStatus status = ForecastStatus::kOk;
  double observed = kMissing;
  Sky sky;
  std::span<const Sky> ahead;
};

/// Where one series of forecasts leaves the engine: numbered, delivered, and later scored.
class Outlet {
 public:
  explicit Outlet(const Series& series);

  /// Takes the truth of a tick, and delivers `ahead` unless it is empty.
  void pass(const TargetView& target, std::span<const Distribution> ahead, const ForecastSink& sink);

  const Series& series() const { return *series_; }
  SeriesScores scores() const { return verifier_.scores(); }

 private:
  std::unique_ptr<const Series> series_;  ///< Users may hold on to it.
  Verifier verifier_;
  std::vector<double> clear_sky_;
  std::uint64_t sequence_ = 0;
};

}  // namespace nowcastd
