#include "engine/ensemble/member.hpp"

#include <numeric>

namespace nowcastd {

Member::Member(const ModelKind& kind, const Layout& layout)
    : kind_(&kind),
      layout_(&layout),
      model_(kind.make(layout)),
      predictions_(layout.stations.size(), layout.horizons.size(), {History::kPriorIndex}) {}

void Member::predict(const Scene& scene) {
  model_->follow(scene);
  model_->predict(scene, predictions_);
  const auto finite = [&](const Prediction& p) {
    return known(std::accumulate(p.hints.begin(), p.hints.begin() + kind_->hints, p.mean));
  };
  if (!std::ranges::all_of(predictions_.cells(), finite)) {
    ++resets_;
    model_ = kind_->make(*layout_);
    for (std::size_t i = 0; i < predictions_.rows(); ++i) {
      std::ranges::fill(predictions_[i], Prediction{scene.stations[i].history.latest()});
    }
  }
  for (Prediction& prediction : predictions_.cells())
    prediction.mean = std::clamp(prediction.mean, 0.0, kMaxIndex);
}

void Member::forecast(const Scene& scene, std::size_t station, std::span<Distribution> ahead) {
  for (std::size_t h = 0; h < ahead.size(); ++h) ahead[h].mean = predictions_[station][h].mean;
  model_->spread(scene, station, ahead);
  for (Distribution& then : ahead) {
    then = then.finite() ? then.scaled(1, kMaxIndex) : Distribution::normal(then.mean, 0);
  }
}

void Member::persist(const Filing& filing) {
  const Filing own = filing.at(kind_->name);
  own.archive().keep("resets", resets_);
  model_->persist(own);
}

}  // namespace nowcastd
