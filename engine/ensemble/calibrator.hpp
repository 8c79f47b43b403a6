#pragma once

#include "engine/ensemble/coverage_feedback.hpp"
#include "engine/ensemble/error_table.hpp"
#include "engine/ensemble/learning_pace.hpp"
#include "engine/ensemble/migrations.hpp"
#include "engine/ensemble/prior_blend.hpp"
#include "engine/ensemble/quantile_network.hpp"
#include "engine/estimation/recursive_least_squares.hpp"
#include "engine/features/model_inputs.hpp"

namespace nowcastd {

/// Turns means into calibrated distributions, for one horizon and one pool of stations. The method is ours.
/// The quantile at level τ is made in four steps:
///
///     q₁ = network(inputs, τ)                       the shape, by `QuantileNetwork`
///     q₂ = (1 - a) q₁ + a (mean + spread · E(τ))    blended with the past errors E of `ErrorTable`
///     q₃ = (1 - w) q_prior + w q₂                    averaged with the prior, by `PriorBlend`
///     q  = median + s (q₃ - median)                 stretched by the station's own `CoverageFeedback`
///
/// The mean gains (¼ + γ)ᵀc, where c are the network's two corrections and γ is learned by least squares.
class Calibrator {
 public:
  /// What the prior says.
  struct PriorView {
    const Distribution* forecast = nullptr;  ///< Null if there is none.
    double outside_trust = 0;                ///< Of the outside forecasts that both have heard.
  };

  /// `terms` names the caller's own part of the `CalibrationInputs`.
  Calibrator(const LearningPace& pace, std::span<const std::string> terms);

  /// With room for the inputs.
  QuantileNetwork::Case blank_case() const { return {std::vector<float>(inputs_.size())}; }

  /// `member` counts the pool's stations. The outcome may be missing.
  void learn(TickNumber tick, std::size_t member, double outcome, double weight, const Sky& sky);

  /// The result lies between 0 and `ceiling`.
  Distribution predict(TickNumber tick, std::size_t member, const StationView& view,
                       const QuantileNetwork::Case& situation, const PriorView& prior, double ceiling);
  const PriorBlend& blend() const { return blend_; }

  void persist(const StateScope& scope, std::span<const std::size_t> stations, Subject subject);

 private:
  /// What is kept of a forecast, beside its case, until its outcome arrives.
  struct Said {
    std::array<double, 2> corrections{};
    double mean = 0;  ///< With the corrections at their prior weight.
    ErrorTable::Key key;
    LinearBasis variability;
    double p10 = 0;
    double p90 = 0;

    void persist(auto& io) { io(corrections, mean, key, variability, p10, p90); }
  };

  struct Issued {
    QuantileNetwork::Case situation;
    Said said;
  };

  struct Local {
    Backlog<Issued> backlog;
    RunningMean variability;
    CoverageFeedback feedback;
  };

  Quantity quantity_;
  std::vector<std::string> inputs_;
  QuantileNetwork::Options options_;
  QuantileNetwork network_;
  RecursiveLeastSquares corrector_;  ///< How far the network's corrections to the mean have proved right.
  ErrorTable table_;
  PriorBlend blend_;
  std::vector<Local> locals_;
};

}  // namespace nowcastd
