#include "engine/ensemble/member.hpp"

#include <numeric>

namespace nowcastd {

Member::Member(const ModelKind& kind, const Layout& layout, bool is_reported)
    : kind_(&kind),
      layout_(&layout),
      prior_weights_(layout.horizons.size()),
      model_(kind.make(layout)),
      predictions_(layout.stations.size(), layout.horizons.size(), {History::kPriorIndex}) {
  for (std::size_t h = 0; kind.prior_weight != nullptr && h < prior_weights_.size(); ++h)
    prior_weights_[h] = kind.prior_weight(layout, h);
  if (!is_reported || kind.direct_terms == nullptr) return;
  if (const std::optional<std::size_t> terms = kind.direct_terms(layout)) direct_.emplace(layout, *terms);
}

void Member::predict(const ModelInputs& inputs) {
  model_->follow(inputs);
  model_->predict(inputs, predictions_);
  const auto finite = [&](const Prediction& p) {
    return known(std::accumulate(p.covariates.begin(), p.covariates.begin() + kind_->covariates, p.mean));
  };
  if (!std::ranges::all_of(predictions_.cells(), finite)) {
    ++resets_;
    model_ = kind_->make(*layout_);
    for (std::size_t i = 0; i < predictions_.rows(); ++i) {
      std::ranges::fill(predictions_[i], Prediction{inputs.stations[i].history.latest()});
    }
  }
  for (Prediction& prediction : predictions_.cells())
    prediction.mean = std::clamp(prediction.mean, 0.0, kMaxIndex);
  if (direct_) direct_->predict(inputs, *model_, predictions_);
}

void Member::learn(const ModelInputs& inputs) {
  model_->learn(inputs);
  if (direct_) direct_->learn(inputs);
}

void Member::forecast(const ModelInputs& inputs, std::size_t station, bool means_only,
                      std::span<Distribution> ahead) {
  if (direct_) {
    std::ranges::copy(direct_->forecasts(station), ahead.begin());
  } else {
    for (std::size_t h = 0; h < ahead.size(); ++h) ahead[h].mean = predictions_[station][h].mean;
    if (!means_only) model_->spread(inputs, station, ahead);
  }
  for (Distribution& then : ahead)
    then = !means_only && then.finite() ? then.scaled(1, kMaxIndex) : Distribution::normal(then.mean, 0);
}

void Member::persist(const StateScope& scope) {
  const StateScope own = scope.at(kind_->name);
  own.archive().keep("resets", resets_);
  model_->persist(own);
  if (direct_) direct_->persist(own.at("direct"));
  if (!direct_) own.archive().at("direct").retire("its model is not reported in that form");
}

}  // namespace nowcastd
