#include "engine/ensemble/member.hpp"

namespace nowcastd {

Member::Member(const ModelKind& kind, const Layout& layout)
    : kind_(&kind),
      layout_(&layout),
      model_(kind.make(layout)),
      means_(layout.stations.size(), layout.horizons.size()) {}

void Member::update(const Scene& scene) {
  model_->learn(scene);
  model_->predict(scene, means_);
  if (!std::ranges::all_of(means_.cells(), known)) {
    ++resets_;
    model_ = kind_->make(*layout_);
    for (std::size_t i = 0; i < means_.rows(); ++i)
      std::ranges::fill(means_[i], scene.stations[i].history.latest());
  }
  for (double& mean : means_.cells()) mean = std::clamp(mean, 0.0, kMaxIndex);
}

void Member::forecast(const Scene& scene, std::size_t station, std::span<Distribution> ahead) {
  for (std::size_t h = 0; h < ahead.size(); ++h) ahead[h].mean = means_[station][h];
  model_->spread(scene, station, ahead);
  for (Distribution& then : ahead) {
    then = then.finite() ? then.scaled(1, kMaxIndex) : Distribution::normal(then.mean, 0);
  }
}

}  // namespace nowcastd
