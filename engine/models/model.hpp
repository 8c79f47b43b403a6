#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/models/scene.hpp"

namespace nowcastd {

/// A recursive forecaster of the clear-sky index at a layout's stations. Its time and memory per tick do
/// not grow with what it has seen. The calls come in the order below, and ticks may be skipped.
class Model {
 public:
  virtual ~Model() = default;

  virtual void learn(const Scene& scene) = 0;

  /// Writes each horizon for each station that has light ahead.
  virtual void predict(const Scene& scene, Grid<Prediction>& ahead) = 0;

  /// Adds the model's own quantiles to the means just predicted. May be costly, and changes no forecast.
  virtual void spread(const Scene& scene, std::size_t station, std::span<Distribution> ahead) = 0;
};

/// A model made of independent forecasters, one for each station.
template <class Local>
class PerStation final : public Model {
 public:
  explicit PerStation(const Layout& layout) {
    for (std::size_t i = 0; i < layout.stations.size(); ++i) locals_.emplace_back(layout, i);
  }

  void learn(const Scene& scene) override {
    for (std::size_t i = 0; i < locals_.size(); ++i) {
      if (known(scene.stations[i].index)) locals_[i].learn(scene.tick, scene.stations[i]);
    }
  }

  void predict(const Scene& scene, Grid<Prediction>& ahead) override {
    for (std::size_t i = 0; i < locals_.size(); ++i) {
      if (scene.stations[i].light_ahead()) locals_[i].predict(scene.tick, scene.stations[i], ahead[i]);
    }
  }

  void spread(const Scene& scene, std::size_t station, std::span<Distribution> ahead) override {
    locals_[station].spread(scene.tick, scene.stations[station], ahead);
  }

 private:
  std::vector<Local> locals_;
};

}  // namespace nowcastd
