#pragma once

#include "engine/forecast.hpp"

namespace nowcastd {

/// Copies of one site's forecasts, which wait to be delivered in their turn. It keeps its memory.
class ForecastQueue {
 public:
  void push(const Forecast& forecast);
  /// How many have been pushed since it was cleared.
  std::size_t pushed() const { return heads_.size(); }
  /// Delivers those among the first `count` that it has not delivered yet.
  void deliver(std::size_t count, const ForecastSink& sink);
  void clear();

 private:
  struct Head {
    Forecast forecast;  ///< Of its spans, only the sizes hold.
    std::size_t first_horizon;
    std::size_t first_ramp;
  };

  std::vector<Head> heads_;
  std::vector<double> clear_sky_;
  std::vector<Distribution> ahead_;
  std::vector<Ramp> ramps_;
  std::size_t delivered_ = 0;
};

}  // namespace nowcastd
