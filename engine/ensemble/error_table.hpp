#pragma once

#include "engine/estimation/distribution.hpp"
#include "engine/estimation/histogram.hpp"
#include "engine/estimation/linear_basis.hpp"

namespace nowcastd {

/// Histograms of past errors, in units of the predicted spread, on a soft grid of level and spread. They
/// see less than the network does, but only ever learn from forecasts that were really issued, so
/// averaging with them takes out much of what it has overfitted.
class ErrorTable {
 public:
  /// Where a forecast falls in the table.
  struct Key {
    Key() = default;
    explicit Key(const Distribution& forecast);

    double mean = 0;
    double spread = 1;
    LinearBasis row;
    LinearBasis column;

    void persist(auto& io) { io(mean, spread, row, column); }
  };

  /// A cell is trusted once it has seen about `evidence` errors, and forgets after `memory`.
  ErrorTable(double memory, double evidence);

  void learn(const Key& key, double outcome, double weight);
  /// Cells that are fully trusted get the share `most`.
  void blend(const Key& key, double most, Distribution& forecast) const;

  void persist(auto& io) { io(cells_); }

 private:
  struct Cell {
    Histogram errors;
    std::array<Single, Distribution::kSize> quantiles;
    double trust = 0;
    double unread = 0;  ///< Weight added since the quantiles were taken.

    void persist(auto& io) { io(errors, quantiles, trust, unread); }
  };

  double evidence_;
  Grid<Cell> cells_;
};

}  // namespace nowcastd
