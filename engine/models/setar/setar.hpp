#pragma once

#include "engine/models/model.hpp"
#include "engine/models/setar/setar_estimator.hpp"

namespace nowcastd {

/// The multi-day threshold autoregression of Euán, Sun and Reich (2022, equation 3), on x = log k:
///
///     x(t) = φᵣ₀ + Σ φᵣⱼ x(t - j) + σᵣ ε(t),   r = 1 if x(t - d) ≤ τ, and else 2
///
/// Days share the coefficients φ, and each has its own σ. The mean iterates the skeleton, which is the
/// equation without its noise, and the quantiles come from simulated paths.
class Setar {
 public:
  static ModelKind kind();

  Setar(const Layout& layout, std::size_t station);

  static void follow(const StationView& /*view*/) {}
  void learn(TickNumber tick, const StationView& view);
  void predict(TickNumber tick, const StationView& view, std::span<Prediction> ahead) const;
  void spread(TickNumber tick, const StationView& view, std::span<Distribution> ahead) const;

  /// 1 above the threshold, and else 0. The direct form has coefficients for each.
  double regime(const StationView& view) const {
    return estimator_.equation().regime_of(view.history.logs());
  }

  Finding describe() const;

  void persist(const Archive& archive);

 private:
  template <class Forecast>
  void follow_skeleton(const StationView& view, TickNumber limit, std::span<Forecast> ahead) const;

  std::vector<TickNumber> horizons_;
  SetarEstimator estimator_;
  std::size_t day_ = 0;
};

}  // namespace nowcastd
