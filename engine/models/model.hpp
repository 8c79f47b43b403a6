#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/finding.hpp"
#include "engine/models/filing.hpp"
#include "engine/models/scene.hpp"

namespace nowcastd {

/// A recursive forecaster of the clear-sky index at a layout's stations. Its time and memory per tick do
/// not grow with what it has seen. The calls come in the order below, and ticks may be skipped.
class Model {
 public:
  virtual ~Model() = default;

  /// Takes in as much of a new tick as `predict` needs.
  virtual void follow(const Scene& /*scene*/) {}

  /// Writes each horizon for each station that has light ahead.
  virtual void predict(const Scene& scene, Grid<Prediction>& ahead) = 0;

  /// Adds the model's own quantiles to the means just predicted. May be costly, and changes no forecast.
  virtual void spread(const Scene& scene, std::size_t station, std::span<Distribution> ahead) = 0;
  /// Learns from the same scene. It comes after the forecasts have gone out, so that they do not wait for it.
  virtual void learn(const Scene& scene) = 0;

  /// Returns false unless the model has its own way to forecast the layout's points.
  virtual bool forecast_point(std::size_t /*point*/, std::span<Distribution> /*ahead*/) const {
    return false;
  }

  /// Missing unless the model forecasts that instrument of the layout.
  virtual double forecast_weather(std::size_t /*instrument*/, std::size_t /*horizon*/) const {
    return kMissing;
  }

  /// Appends what it has learned.
  virtual void describe(Findings& /*findings*/) const {}
  /// Saves or loads all that a later forecast depends on. Called between ticks.
  virtual void persist(const Filing& filing) = 0;
};

/// A model made of independent forecasters, one for each station.
template <class Local>
class PerStation final : public Model {
 public:
  explicit PerStation(const Layout& layout) : layout_(&layout) {
    for (std::size_t i = 0; i < layout.stations.size(); ++i) locals_.emplace_back(layout, i);
  }

  void follow(const Scene& scene) override {
    for (std::size_t i = 0; i < locals_.size(); ++i) {
      if (known(scene.stations[i].index)) locals_[i].follow(scene.stations[i]);
    }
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

  void describe(Findings& findings) const override {
    if constexpr (requires { locals_[0].describe(); }) {
      for (const std::size_t i : layout_->targets())
        findings.emplace_back(locals_[i].describe()).subject = layout_->stations[i].id;
    }
  }

  void persist(const Filing& filing) override {
    for (std::size_t i = 0; i < locals_.size(); ++i) locals_[i].persist(filing.station(i));
  }

 private:
  const Layout* layout_;
  std::vector<Local> locals_;
};

}  // namespace nowcastd
