#pragma once

#include "engine/numeric.hpp"
#include "engine/options.hpp"
#include "engine/power/inverter_model.hpp"

namespace nowcastd {

/// The way that most arrays face: toward the equator, and less steeply than the latitude.
Surface usual_surface(double latitude);

/// Gives each inverter that has no arrays a usual one.
SiteOptions with_assumed_arrays(SiteOptions site);

/// Finds which way an array or a sensor faces, from a grid of fixed planes and two trackers. The method is
/// ours.
///
/// Each day, each candidate's modelled power m is scaled to the measured p by least squares, so soiling, snow
/// and haze do not matter. With normal errors of unknown size, a day of n independent readings adds to its
/// cost
///
///     n / 2 · log(1 - (Σ m p)² / (Σ m² Σ p²) + floor²)
///
/// The light may be a clear sky's in place of a measured one. Clear days then decide, since on the others all
/// candidates fit about as badly.
class OrientationFit {
 public:
  enum class Response {
    kPower,  ///< With a module's losses to heat and reflection.
    kIrradiance,
    kCalibrated,  ///< Irradiance against a measured light, so that a scale far from 1 adds to the misfit.
  };

  struct Estimate {
    Surface surface;
    double rating = kMissing;  ///< What it gives at 1000 W/m².
    double spread = 90;        ///< The uncertainty of the surface, in degrees.
    double days = 0;           ///< A fading count.
  };

  OrientationFit(double latitude, Response response);

  /// For a stretch in which nothing held the power back.
  void add(const Irradiance& sky, const Sun& sun, const Weather& weather, double measured, Duration length);
  /// Returns whether the day had enough to learn from.
  bool end_day();
  Estimate estimate() const;

  void persist(auto& io) { io(block_, std::span(candidates_), squares_, hours_, days_, certainty_); }

 private:
  struct Candidate {
    double modelled_squares = 0;  ///< Of this day, as is the next.
    double products = 0;
    double cost = 0;
    double rating = 0;  ///< A sum of each day's, times that day's part of `certainty_`.

    void persist(auto& io) { io(modelled_squares, products, cost, rating); }
  };

  /// Sums over a few minutes, each times its hours.
  struct Block {
    std::array<double, 11> sums{};
    double hours = 0;

    void persist(auto& io) { io(sums, hours); }
  };

  void learn_block();

  Surface usual_;
  Response response_;
  Block block_;
  std::vector<Candidate> candidates_;
  double squares_ = 0;  ///< Of this day's measurements, over `hours_`.
  double hours_ = 0;
  double days_ = 0;
  double certainty_ = 0;  ///< The sum over days of 1 / their best misfit.
};

}  // namespace nowcastd
