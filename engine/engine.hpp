#pragma once

#include <memory>

#include "engine/finding.hpp"
#include "engine/forecast.hpp"
#include "engine/options.hpp"
#include "engine/status.hpp"
#include "engine/verification/scores.hpp"

namespace nowcastd {

/// Samples and a time in, forecasts out. It has no I/O, clock or thread of its own, so what it issues is
/// a function of the calls below and their order.
class Engine {
 public:
  /// `sink` is called from within `add`, `advance` and `finish`. Throws `OptionError`.
  Engine(EngineOptions options, ForecastSink sink);
  Engine(Engine&& other) noexcept;
  Engine& operator=(Engine&& other) noexcept;
  ~Engine();

  /// A value of NaN means that the source has none.
  Verdict add(const Sample& sample);

  /// Counts input that could not be made into a sample.
  void reject(SensorRef source, Verdict reason);

  /// Moves the clock of every site, or of one, on to `now`. Time never goes back.
  void advance(Time now);
  void advance(std::size_t site, Time now);

  /// Issues every tick that has ended, without waiting for more samples.
  void finish();

  const EngineOptions& options() const;
  SiteStatus status(std::size_t site) const;
  std::vector<SeriesScores> scores() const;

  /// What the models of one forecast have learned about the irradiance.
  Findings describe(std::size_t site, std::size_t forecast) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nowcastd
