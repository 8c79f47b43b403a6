#pragma once

#include "engine/estimation/backlog.hpp"
#include "engine/estimation/histogram.hpp"
#include "engine/models/complex_ar/complex_regression.hpp"
#include "engine/models/model.hpp"

namespace nowcastd {

/// The half-width of the central interval that misses with probability `alpha`, in volatilities, if the
/// noise is Gaussian with lag-one autocorrelation `beta` (Voyant et al. 2022, equations 13 to 16).
double theoretical_mu(double alpha, double beta);

/// The complex autoregression of Voyant et al. (2022). The index k and its volatility s, the standard
/// deviation of its last 30 changes (equation 2), form one series z = k + i s, with nights cut out. One
/// autoregression per horizon predicts both (equation 3b), and gives the interval k ± μ s (equation 9):
///
///     z(t + h) = c + Σ ωⱼ z(t - j)
class ComplexAr {
 public:
  static ModelKind kind();

  ComplexAr(const Layout& layout, std::size_t station);

  void follow(const StationView& view);
  void learn(TickNumber tick, const StationView& view);
  void predict(TickNumber tick, const StationView& view, std::span<Prediction> ahead);
  void spread(TickNumber tick, const StationView& view, std::span<Distribution> ahead) const;

  /// From 0 to 1 as the volatility grows. The direct form's coefficients vary with it.
  double regime(const StationView& view) const;

  Finding describe() const;

  void persist(const Archive& archive);

 private:
  struct Issued {
    ComplexRegression::Row lags;
    Complex forecast;

    void persist(auto& io) { io(lags, forecast); }
  };

  struct Horizon {
    ComplexRegression regression;
    Backlog<Issued> backlog;
    Histogram misses;  ///< Absolute errors in predicted volatilities, from which μ is learned.
    Complex forecast;
  };

  double mu(const Horizon& horizon, double alpha) const;

  ComplexArOptions options_;
  Lags<Complex> series_;
  Lags<double> changes_;
  std::size_t seen_ = 0;
  ComplexOrder order_;
  std::vector<Horizon> horizons_;
};

}  // namespace nowcastd
