#pragma once

#include <array>

#include "engine/estimation/running_mean.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// Follows an inverter's level: its power as a share of what the healthy plant gives in the same light.
///
/// Snow, lost strings and their ends are steps. They are found by a two-sided CUSUM (Page 1954) of
///
///     z = log(metered / (level · expected)) / σ
///
/// where σ is learned, apart for steady and for changing light. Between steps a level of 1 stays 1, since the
/// `PlantCorrection` follows slow drift. A lower one follows the meter, as snow melts.
class LevelTracker {
 public:
  /// A minute or more of readings. Powers are DC, as shares of pdc0.
  struct Block {
    double metered = 0;
    double expected = 0;  ///< Of the healthy plant.
    double clear = 0;     ///< The same under a clear sky.
    double hours = 0;

    void persist(auto& io) { io(metered, expected, clear, hours); }
  };

  /// Returns whether the level has stepped. It takes none down unless `may_fall`.
  bool add(const Block& block, Time now, bool may_fall);
  void step_to(double level, Time now);
  /// Takes back a recent step down, which has turned out to be a limit. Returns whether there was one.
  bool undo_fall(Time now);
  /// The level that a limit would be measured against: that before a recent step down.
  double before_fall(Time now) const;
  /// Makes the present level the healthy one, and returns what it was.
  double adopt();
  /// Forgets the evidence for a step.
  void rest() { runs_ = {}; }

  double level() const { return level_; }
  /// The same, but it moves only at a step, at night, or when it is far off.
  double settled() const { return settled_; }
  void settle() { settled_ = level_; }
  /// Whether a step may be under way.
  bool in_doubt() const;
  /// Whether the level has held for long enough that the rest of the model can learn beside it.
  bool is_steady() const;
  /// How many σ a ratio of metered to expected power lies from the level.
  double deviation(double ratio) const;
  /// The standard deviation of the level, as a share of it.
  double sd() const;

  void persist(auto& io) {
    io(level_, settled_, before_, stepped_at_, energy_, last_expected_, steady_, noise_, runs_);
  }

 private:
  /// The evidence for a step one way.
  struct Run {
    double sum = 0;
    double ratio = 1;  ///< The level that its latest blocks show.
    double weight = 0;

    void persist(auto& io) { io(sum, ratio, weight); }
  };

  double sigma() const;
  void follow(const Block& block);

  double level_ = 1;
  double settled_ = 1;
  double before_ = 1;  ///< The last step.
  Time stepped_at_ = kNever;
  double energy_ = kInfinity;  ///< Expected since then, in hours at full power.
  double last_expected_ = 0;
  bool steady_ = false;
  std::array<RunningMean, 2> noise_{initial_noise(),
                                    initial_noise()};  ///< σ²: for changing, and steady light.
  std::array<Run, 2> runs_;                            ///< Down, and up.

  static RunningMean initial_noise();
};

}  // namespace nowcastd
