#include "engine/ensemble/ensemble.hpp"

namespace nowcastd {

Ensemble::Ensemble(const Layout& layout, std::span<const std::string> wanted)
    : layout_(&layout), forecasts_(layout.stations.size(), layout.horizons.size()) {
  for (const ModelKind& kind : model_catalogue()) {
    if (kind.joins_ensemble(layout)) members_.emplace_back(kind, layout);
  }
  means_.resize(members_.size());
  for (const ModelKind& kind : model_catalogue()) {
    if (!kind.joins_ensemble(layout) && std::ranges::count(wanted, kind.name) > 0)
      members_.emplace_back(kind, layout);
  }
  for (std::size_t station = 0; station < layout.stations.size(); ++station) {
    for (const TickNumber horizon : layout.horizons) blends_.emplace_back(means_.size(), horizon);
  }
}

void Ensemble::update(const Scene& scene) {
  for (Member& member : members_) member.update(scene);
  for (std::size_t station = 0; station < forecasts_.rows(); ++station) {
    if (!layout_->stations[station].is_target) continue;
    const StationView& view = scene.stations[station];
    for (std::size_t h = 0; h < forecasts_.columns(); ++h) {
      Blend& blend = blends_[station * forecasts_.columns() + h];
      blend.learn(scene.tick, view);
      if (view.ahead[h].reference <= 0) continue;
      for (std::size_t m = 0; m < means_.size(); ++m) means_[m] = members_[m].means(station)[h];
      forecasts_[station][h] = blend.predict(scene.tick, view, means_);
    }
  }
}

void Ensemble::forecast(std::string_view model, const Scene& scene, std::size_t station,
                        std::span<Distribution> ahead) {
  const auto member = std::ranges::find(members_, model, &Member::name);
  if (member == members_.end()) {
    std::ranges::copy(forecasts_[station], ahead.begin());
  } else {
    member->forecast(scene, station, ahead);
  }
}

std::uint64_t Ensemble::resets() const {
  std::uint64_t sum = 0;
  for (const Member& member : members_) sum += member.resets();
  return sum;
}

}  // namespace nowcastd
