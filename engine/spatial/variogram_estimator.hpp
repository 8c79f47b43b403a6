#pragma once

#include "engine/estimation/cross_products.hpp"
#include "engine/estimation/refit_schedule.hpp"
#include "engine/solar/location.hpp"
#include "engine/spatial/variogram.hpp"

namespace nowcastd {

/// Learns a variogram from running cross-products of a field at a few places, by climbing their Gaussian
/// likelihood one step at a time. The field's variance is profiled out.
class VariogramEstimator {
 public:
  /// Fewer places than this cannot tell a range from a nugget, and leave the `prior` as it is.
  static constexpr std::size_t kMinPlaces = 3;

  VariogramEstimator(std::span<const Offset> places, const Variogram& prior, double memory);

  /// One value per place, about a mean of 0. Ignored unless all are known.
  void learn(Values field, double weight = 1);

  const Variogram& variogram() const { return variogram_; }

  /// `exact` is for what holds only with the same places.
  void persist(const auto& shared, const auto& exact) {
    shared.only_if(column_.size() >= kMinPlaces).keep("variogram", variogram_.range, variogram_.nugget);
    exact.keep("covariances", schedule_, sums_, stride_);
  }

 private:
  void climb();
  double deviance(const Variogram& candidate);

  double memory_;
  Variogram prior_;
  Variogram variogram_;
  RefitSchedule schedule_;
  Grid<double> distances_;
  CrossProducts<double> sums_;
  Grid<double> factor_;
  std::vector<double> column_;
  double stride_ = 0.5;  ///< In the logarithms.
};

}  // namespace nowcastd
