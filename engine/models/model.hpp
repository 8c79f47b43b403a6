#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/features/model_inputs.hpp"
#include "engine/finding.hpp"
#include "engine/models/model_kind.hpp"
#include "engine/state/state_scope.hpp"

namespace nowcastd {

/// A recursive forecaster of the clear-sky index at a layout's stations. Its time and memory per tick do
/// not grow with what it has seen. The calls come in the order below, and ticks may be skipped.
class Model {
 public:
  virtual ~Model() = default;

  /// Takes in as much of a new tick as `predict` needs.
  virtual void follow(const ModelInputs& /*inputs*/) {}

  /// Writes each horizon for each station that has light ahead.
  virtual void predict(const ModelInputs& inputs, Grid<Prediction>& ahead) = 0;

  /// Adds the model's own quantiles to the means just predicted. May be costly, and changes no forecast.
  virtual void spread(const ModelInputs& inputs, std::size_t station, std::span<Distribution> ahead) = 0;

  /// Learns from the same inputs, after the forecasts have gone out, so that they do not wait for it.
  virtual void learn(const ModelInputs& inputs) = 0;

  /// Writes the model's `own` terms of its `DirectForm`, which may be made of the `common` ones.
  virtual void extend(const ModelInputs& /*inputs*/, std::size_t /*station*/, Values /*common*/,
                      std::span<double> /*own*/) const {}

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
  virtual void persist(const StateScope& scope) = 0;
};

/// A model made of independent forecasters, one for each station.
template <class Local>
class PerStation final : public Model {
 public:
  explicit PerStation(const Layout& layout) : layout_(&layout) {
    for (std::size_t i = 0; i < layout.stations.size(); ++i) locals_.emplace_back(layout, i);
  }

  void follow(const ModelInputs& inputs) override {
    for (std::size_t i = 0; i < locals_.size(); ++i) {
      if (known(inputs.stations[i].index)) locals_[i].follow(inputs.stations[i]);
    }
  }

  void learn(const ModelInputs& inputs) override {
    for (std::size_t i = 0; i < locals_.size(); ++i) {
      if (known(inputs.stations[i].index)) locals_[i].learn(inputs.tick, inputs.stations[i]);
    }
  }

  void predict(const ModelInputs& inputs, Grid<Prediction>& ahead) override {
    for (std::size_t i = 0; i < locals_.size(); ++i) {
      if (inputs.stations[i].light_ahead()) locals_[i].predict(inputs.tick, inputs.stations[i], ahead[i]);
    }
  }

  void spread(const ModelInputs& inputs, std::size_t station, std::span<Distribution> ahead) override {
    locals_[station].spread(inputs.tick, inputs.stations[station], ahead);
  }

  void extend(const ModelInputs& inputs, std::size_t station, Values common,
              std::span<double> own) const override {
    if constexpr (requires { locals_[0].regime(inputs.stations[0]); }) {
      const double regime = locals_[station].regime(inputs.stations[station]);
      std::ranges::transform(common, own.begin(), [&](double term) { return regime * term; });
    }
  }

  void describe(Findings& findings) const override {
    if constexpr (requires { locals_[0].describe(); }) {
      for (const std::size_t i : layout_->targets())
        findings.emplace_back(locals_[i].describe()).subject = layout_->stations[i].id;
    }
  }

  void persist(const StateScope& scope) override {
    for (std::size_t i = 0; i < locals_.size(); ++i) locals_[i].persist(scope.station(i));
  }

 private:
  const Layout* layout_;
  std::vector<Local> locals_;
};

}  // namespace nowcastd
