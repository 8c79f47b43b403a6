#pragma once

#include "engine/ensemble/calibration_inputs.hpp"
#include "engine/ensemble/calibrator.hpp"
#include "engine/ensemble/climatology.hpp"
#include "engine/ensemble/combiner.hpp"
#include "engine/ensemble/outside_correction.hpp"
#include "engine/options.hpp"
#include "engine/prior/prior.hpp"
#include "engine/verification/scores.hpp"

namespace nowcastd {

/// The models of one layout, and their calibrated combination. All in clear-sky indices.
class Ensemble {
 public:
  /// Models that are to be reported run even if they do not join the combination.
  Ensemble(const Layout& layout, const Reporting& reporting,
           std::span<const ModelKind> catalogue = model_catalogue());

  void predict(const ModelInputs& inputs);
  /// Takes the place of that while there has never been any input, and leaves no trace.
  void assume_climate(const ModelInputs& inputs);
  /// Does the next part of learning from the inputs that was last predicted from. False once all is done.
  bool learn_some(const ModelInputs& inputs);

  /// By horizon. Out of date where a horizon is dark.
  std::span<const Distribution> forecasts(std::size_t station) const { return forecasts_[station]; }

  /// Writes the forecast of a wanted model, or of `kEnsemble`.
  void forecast(std::string_view model, const ModelInputs& inputs, std::size_t station,
                std::span<Distribution> ahead);

  /// As the `Model` functions of these names, for the named model or whichever one can.
  bool forecast_point(std::string_view model, std::size_t point, std::span<Distribution> ahead) const;
  double forecast_weather(std::size_t instrument, std::size_t horizon) const;
  void describe(Findings& findings) const;
  const Prior& prior() const { return training_ != nullptr ? training_->prior() : Prior::shipped(); }

  std::vector<ModelWeight> weights(std::size_t station) const;
  std::uint64_t resets() const;
  void clear_counts();
  void persist(const StateScope& scope);

 private:
  /// One horizon of one pool of stations.
  struct Blend {
    std::size_t horizon;
    std::vector<std::size_t> stations;
    std::vector<Combiner> combiners;  ///< By station.
    Calibrator calibrator;
    std::optional<RunningMean>
        usual_shift;  ///< Of the means by the calibrator, if they follow a cloud field.
    std::optional<OutsideCorrection> outside;
  };

  void predict(const ModelInputs& inputs, Blend& blend);
  Distribution ask_prior(const ModelInputs& inputs, const Blend& blend, std::size_t member);
  bool has_lags(const StationView& view) const;
  void hold_common_shift(const ModelInputs& inputs, Blend& blend, double shift);
  static void learn(const ModelInputs& inputs, Blend& blend);

  std::span<const Member> combined() const { return std::span(members_).first(combined_); }

  const Layout* layout_;
  PriorTraining* training_;
  std::span<const ModelKind> catalogue_;
  Subject subject_;
  bool keeps_mean_;  ///< The calibrator may not correct it.
  MemberTerms terms_;
  std::vector<std::string> means_only_;
  std::vector<Member> members_;  ///< Those that are combined come first.
  std::size_t combined_ = 0;
  std::vector<Blend> blends_;
  Combiner::Combination combination_;  ///< Room to work in, as are the next two.
  QuantileNetwork::Case situation_;
  PriorCase prior_case_;
  std::vector<Climatology> climates_;           ///< By station.
  std::vector<CalibrationInputs> features_;     ///< By station.
  std::vector<Prior::StationSums> prior_sums_;  ///< By station.
  Grid<Distribution> forecasts_;
  std::size_t updates_left_ = 0;  ///< Members, and then blends.
};

}  // namespace nowcastd
