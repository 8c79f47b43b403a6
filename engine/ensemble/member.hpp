#pragma once

#include "engine/ensemble/direct_form.hpp"
#include "engine/models/catalogue.hpp"
#include "engine/models/model.hpp"

namespace nowcastd {

/// Runs one model and contains its failures. A model that predicts something impossible is started
/// afresh, and persistence stands in for that tick.
class Member {
 public:
  /// One that `is_reported` also runs its `DirectForm`, which the ensemble has no need of.
  Member(const ModelKind& kind, const Layout& layout, bool is_reported = false);

  void predict(const ModelInputs& inputs);
  void learn(const ModelInputs& inputs);

  /// By horizon, with means between 0 and `kMaxIndex`.
  std::span<const Prediction> predictions(std::size_t station) const { return predictions_[station]; }

  /// The model's own forecast. Its quantiles are its own, or with `means_only` all equal the mean.
  void forecast(const ModelInputs& inputs, std::size_t station, bool means_only,
                std::span<Distribution> ahead);

  double prior_weight(std::size_t horizon) const { return prior_weights_[horizon]; }
  const Model& model() const { return *model_; }
  const ModelKind& kind() const { return *kind_; }
  std::uint64_t resets() const { return resets_; }

  void clear_counts() { resets_ = 0; }
  void persist(const StateScope& scope);

 private:
  const ModelKind* kind_;
  const Layout* layout_;
  std::vector<double> prior_weights_;
  std::unique_ptr<Model> model_;
  Grid<Prediction> predictions_;
  std::optional<DirectForm> direct_;
  std::uint64_t resets_ = 0;
};

}  // namespace nowcastd
