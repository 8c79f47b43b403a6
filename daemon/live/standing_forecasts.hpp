#pragma once

#include "adapters/storage/snapshot.hpp"

namespace nowcastd {

/// The newest message of each slow forecast. It is carried over a restart, after which whoever asks would
/// otherwise find nothing for up to a whole step.
class StandingForecasts {
 public:
  using ByTopic = std::map<std::string, StandingForecast>;

  StandingForecasts() = default;
  explicit StandingForecasts(ByTopic saved) : forecasts_(std::move(saved)) {}

  void note(const Forecast& forecast);
  /// Drops those that should have had a successor by now, or that lie ahead because the clock has gone back.
  const ByTopic& at(Time now);

 private:
  ByTopic forecasts_;
};

}  // namespace nowcastd
