#pragma once

#include "engine/ensemble/error_table.hpp"
#include "engine/estimation/recursive_least_squares.hpp"
#include "engine/models/model.hpp"

namespace nowcastd {

/// What a published model needs in order to stand alone. Each horizon is forecast directly (Chevillon 2007),
/// with error correction toward the running means and the usual index (Engle and Granger 1987):
///
///     k(t + h) - k(t) = αᵀx + βᵀz,      E|error| = γᵀv
///
/// x holds the paper's own forecast and those means, each less k(t). z is the model's part, from
/// `Model::extend`. v holds the sky's variability, and an `ErrorTable` gives the errors' shape.
class DirectForm {
 public:
  DirectForm(const Layout& layout, std::size_t own_terms);

  /// `paper` is what the `model` has just predicted.
  void predict(const ModelInputs& inputs, const Model& model, const Grid<Prediction>& paper);
  void learn(const ModelInputs& inputs);
  std::span<const Distribution> forecasts(std::size_t station) const { return forecasts_[station]; }

  void persist(const StateScope& scope);

 private:
  static constexpr std::size_t kCommonTerms = ModelKind::kCommonTerms;

  struct Issued {
    std::vector<double> row;
    std::array<double, 5> variability{};
    double latest = 0;
    bool current = false;
    ErrorTable::Key key;

    void persist(auto& io) { io(std::span(row), variability, latest, current, key); }
  };

  /// Of one station and horizon.
  struct Equation {
    RecursiveLeastSquares day;
    RecursiveLeastSquares dawn;  ///< For forecasts issued in the dark.
    RecursiveLeastSquares size;  ///< Of the error.
    Backlog<Issued> backlog;
  };

  void describe(const StationView& view, std::size_t horizon, double paper);

  const Layout* layout_;
  std::vector<Equation> equations_;  ///< By station, then horizon.
  std::vector<ErrorTable> tables_;   ///< By horizon.
  Issued now_;
  Grid<Distribution> forecasts_;
};

}  // namespace nowcastd
