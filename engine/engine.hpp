#pragma once

#include <memory>
#include <stdexcept>

#include "engine/finding.hpp"
#include "engine/forecast.hpp"
#include "engine/options.hpp"
#include "engine/outlook.hpp"
#include "engine/status.hpp"
#include "engine/verification/scores.hpp"

namespace nowcastd {

/// Calls `job` once with each number below `count`, on any threads, and returns when all are done.
using ParallelFor = std::function<void(std::size_t count, const std::function<void(std::size_t)>& job)>;

/// Samples and a time in, forecasts out. It has no I/O, clock or thread of its own, so what it issues is
/// a function of the calls below and their order.
class Engine {
 public:
  /// `sink` is called from within `add`, `advance`, `feed` and `finish`, on the caller's thread. Throws
  /// `OptionError`.
  Engine(EngineOptions options, ForecastSink sink);
  Engine(Engine&& other) noexcept;
  Engine& operator=(Engine&& other) noexcept;
  ~Engine();

  /// A value of NaN means that the source has none.
  Verdict add(const Sample& sample);

  /// Counts input that could not be made into a sample.
  void reject(SensorRef source, Verdict reason);

  /// Takes in an outside forecast. It moves no clock.
  OutsideVerdict add_outside(const OutsideRun& run);
  /// Counts an answer that could not be made into one.
  void reject_outside(OutsideRef source, OutsideVerdict reason);

  /// Moves the clock of every site, or of one, on to `now`. Time never goes back.
  void advance(Time now);
  void advance(std::size_t site, Time now);

  /// Issues every tick that has ended, without waiting for more samples.
  void finish();

  /// A site learns from a tick right after issuing it. From this call on, that waits for `learn` or for the
  /// site's next tick, which leaves the processor to whatever passes the forecasts on. It changes no
  /// forecast.
  void defer_learning();
  void learn();

  /// From this call on, `feed`, `advance` and `learn` share out their sites through `parallel_for`. That
  /// changes no forecast, nor their order.
  void use_threads(ParallelFor parallel_for);
  /// As if it called `give` with each position in `sites`, in order. `give` may only call `add`, `reject` and
  /// `advance` for the site at that position, and may run on several threads at once, for different sites.
  void feed(std::span<const std::uint32_t> sites, const std::function<void(std::size_t)>& give);

  /// Keeps all that still holds of what has been learned. Throws `OptionError`, and then changes nothing.
  void reconfigure(EngineOptions options);
  /// Forgets what was learned at a site, or only of one of its sensors, points or inverters.
  void reset(std::size_t site, std::string_view id = {});
  /// Forgets only what time it is at a site, so that the data clock can go back.
  void reset_clock(std::size_t site);
  /// Sets the clock either way. Forecasts that await their truth are dropped, so nothing is learned across
  /// the step.
  void step_clock(Time now);

  /// All that a site's later forecasts depend on, in a versioned form that is the same on every machine.
  std::string save(std::size_t site);
  /// The same, in the memory that `room` has reserved. Growing a string takes most of a large site's time.
  std::string save(std::size_t site, std::string room);
  /// Replaces a site's state by as much of a saved one as fits its options. Throws `StateError`, and then
  /// changes nothing. The bytes must be as they were saved: a checksum is up to the caller.
  LoadReport load(std::size_t site, std::string_view state);
  /// Restarts the counts in `status`, and the totals in `scores`.
  void clear_counts();

  const EngineOptions& options() const;
  /// The latest time that any site has reached.
  Time now() const;
  SiteStatus status(std::size_t site) const;
  std::vector<SeriesScores> scores() const;
  std::vector<SeriesScores> scores(std::size_t site) const;

  /// The next two days as of the site's last tick, worked out on demand. Empty until it has had input.
  std::optional<Outlook> outlook(std::size_t site) const;
  /// That tick, rounded down to the outlook's step, or `kNever`. A new outlook is due when it changes.
  Time outlook_period(std::size_t site) const;

  /// What the models of one forecast have learned about the irradiance.
  Findings describe(std::size_t site, std::size_t forecast) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nowcastd
