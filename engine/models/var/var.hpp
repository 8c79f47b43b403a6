#pragma once

#include "engine/estimation/backlog.hpp"
#include "engine/estimation/running_mean.hpp"
#include "engine/models/model.hpp"
#include "engine/models/var/var_equation.hpp"

namespace nowcastd {

/// The vector autoregression of André et al. (2016, equations 2 and 6), on the changes y(t) = log k(t) -
/// log k(t - 1) at each station and its nearest neighbours:
///
///     y(t) = c + Σ Rⱼ y(t - j) + ε(t)
///
/// The intercept c stands for the paper's trend. Forecasts iterate the whole system. The paper gives no
/// intervals; ours are log-normal, with the variance of the errors seen.
class Var final : public Model {
 public:
  static ModelKind kind();

  static constexpr std::size_t kStations = 6;

  explicit Var(const Layout& layout);

  void learn(const ModelInputs& inputs) override;
  void predict(const ModelInputs& inputs, Grid<Prediction>& ahead) override;
  void spread(const ModelInputs& inputs, std::size_t station, std::span<Distribution> ahead) override;
  void extend(const ModelInputs& inputs, std::size_t station, Values common,
              std::span<double> own) const override;
  void describe(Findings& findings) const override;

  const VarEquation& equation(std::size_t station) const { return rows_[station].equation; }
  /// The layout's stations that the equation's terms refer to.
  std::span<const std::size_t> neighbours(std::size_t station) const { return rows_[station].neighbours; }

  void persist(const StateScope& scope) override;

 private:
  struct Horizon {
    Backlog<double> forecasts;  ///< Of the log index.
    RunningMean variance;
  };

  struct Row {
    std::vector<std::size_t> neighbours;
    VarEquation equation;
    std::vector<Horizon> horizons;
  };

  void rank_from_upwind(double wind_from);
  void iterate(const ModelInputs& inputs);

  const Layout* layout_;
  std::vector<Row> rows_;
  double ranked_for_ = kMissing;  ///< The wind direction.
  Grid<double> changes_;          ///< By station, oldest first: the known ones, then the predicted.
};

}  // namespace nowcastd
