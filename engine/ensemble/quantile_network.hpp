#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/estimation/perceptron.hpp"
#include "engine/estimation/random.hpp"
#include "engine/estimation/running_mean.hpp"
#include "engine/estimation/warp.hpp"

namespace nowcastd {

/// Learns the distribution around a forecast mean.
///
/// Irradiance errors are skewed and two-peaked in ways that depend on the sky, so a small network learns
/// their shape by the pinball loss. It gives the logarithms of the gaps between quantiles, which therefore
/// never cross, and a correction to the mean. It rehearses a fixed-size random sample of past cases, so
/// that one day's weather does not push out the rest.
class QuantileNetwork {
 public:
  struct Case {
    Perceptron::Input input{};
    float start = 0;  ///< The latest index.
    float mean = 0;   ///< The combined forecast.
    float unit = 1;   ///< The index of a clear sky at the horizon.

    void persist(auto& io) { io(input, start, mean, unit); }
  };

  struct Options {
    std::size_t capacity = 4096;  ///< Cases kept.
    double memory = 50'000;       ///< Cases after which one is forgotten, on average.
    double rehearsals = 8;        ///< Per new case.
    double overlap = 1;           ///< How many cases tell as much as one independent one.
    double prior_error = 0.1;     ///< The mean absolute error that is assumed at first.
    bool fills_soon = false;      ///< In hours, and not in months.
  };
  explicit QuantileNetwork(const Options& options);

  void learn(const Case& issued, double outcome, double weight);

  struct Result {
    Distribution::Knots knots;
    /// Two opinions on what to add to the mean: the network's own, and what its quantiles imply.
    std::array<double, 2> corrections;
  };
  Result predict(const Case& now) const;

  void persist(auto& io) {
    io(warp_, network_, seen_, credit_, error_, even_error_, squared_error_, random_);
    io.list(lessons_, options_.capacity);
  }

 private:
  /// A past case, with its input in bytes to save memory.
  struct Lesson {
    std::array<std::int8_t, Perceptron::kInputs> input;
    float start;
    float mean;
    float unit;
    float outcome;
    float weight;

    void persist(auto& io) { io(input, start, mean, unit, outcome, weight); }
  };

  void study(const Lesson& lesson);

  Options options_;
  Warp warp_;
  Perceptron network_;
  std::vector<Lesson> lessons_;
  double seen_ = 0;
  double credit_ = 0;
  RunningMean error_;
  RunningMean even_error_;
  RunningMean squared_error_;
  Random random_{1};
};

}  // namespace nowcastd
