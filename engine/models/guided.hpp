#pragma once

#include "engine/models/model.hpp"

namespace nowcastd {

/// Passes on the forecast that an earlier stage has made for a station, so that the ensemble can weigh it.
class Guided {
 public:
  explicit Guided(const Layout& /*layout*/) {}

  static void learn(const Scene& /*scene*/) {}

  static void predict(const Scene& scene, Grid<Prediction>& ahead) {
    for (std::size_t i = 0; i < ahead.rows(); ++i)
      std::ranges::copy(scene.stations[i].guidance, ahead[i].begin());
  }

  static void persist(const Filing& /*filing*/) {}
};

}  // namespace nowcastd
