#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/estimation/mlp.hpp"
#include "engine/estimation/quantile_transform.hpp"
#include "engine/estimation/random.hpp"
#include "engine/estimation/running_mean.hpp"

namespace nowcastd {

/// Learns the distribution around a forecast mean.
///
/// Irradiance errors are skewed and two-peaked in ways that depend on the sky, so a small network learns
/// their shape by the pinball loss of quantile regression (Koenker and Bassett 1978). The form is ours. On
/// the scale u of a `QuantileTransform`, its outputs o give
///
///     median      = u(start) + f exp(o_follow) (u(mean) - u(start)) + o_shift · (P75 - P25)
///     qᵢ₊₁ - qᵢ   = typical error · Laplace gapᵢ · exp(oᵢ + 2 o_width)
///
/// so quantiles never cross, and start as a Laplace distribution. One more output corrects the mean. It
/// replays a fixed-size random sample of past cases, so that one day's weather does not push out the rest.
class QuantileNetwork {
 public:
  struct Case {
    std::vector<float> input;
    float start = 0;  ///< The latest index.
    float mean = 0;   ///< The combined forecast.
    float unit = 1;   ///< The index of a clear sky at the horizon.
  };

  struct Options {
    std::size_t inputs = 1;
    std::size_t capacity = 4096;  ///< Cases kept.
    double memory = 50'000;       ///< Cases after which one is forgotten, on average.
    double replays = 8;           ///< Per new case.
    double overlap = 1;           ///< How many cases tell as much as one independent one.
    double prior_error = 0.1;     ///< The mean absolute error that is assumed at first.
    float prior_follow = 0.8F;    ///< f: how far the median follows the mean before anything is learned.
    bool fills_soon = false;      ///< In hours, and not in months.
  };
  explicit QuantileNetwork(const Options& options);

  void learn(const Case& issued, double outcome, double weight);

  struct Result {
    Distribution::Knots knots;
    /// Two estimates of what to add to the mean: the network's own, and what its quantiles imply.
    std::array<double, 2> corrections;
  };
  Result predict(const Case& now) const;
  /// The independent cases that it remembers.
  double evidence() const { return seen_ / options_.overlap; }

  /// Keeps what it knows of the `inputs` that remain. A new one starts with no influence.
  void persist(Fields& io, const Alignment& inputs);

 private:
  /// A past case. Its input is kept apart, in bytes to save memory.
  struct Example {
    float start;
    float mean;
    float unit;
    float outcome;
    float weight;

    void persist(auto& io) { io(start, mean, unit, outcome, weight); }
  };

  std::span<std::int8_t> input_of(std::size_t example);
  void resize(std::size_t examples);
  void train(const Example& example, std::span<const std::int8_t> input);

  Options options_;
  QuantileTransform transform_;
  Mlp network_;
  std::vector<Example> examples_;
  std::vector<std::int8_t> example_inputs_;
  std::vector<std::int8_t> stored_input_;  ///< Room to work in, as is the next.
  std::vector<float> input_;
  double seen_ = 0;
  double credit_ = 0;
  RunningMean error_;
  RunningMean uniform_error_;
  RunningMean squared_error_;
  Random random_{1};
};

}  // namespace nowcastd
