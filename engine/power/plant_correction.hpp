#pragma once

#include "engine/estimation/recursive_least_squares.hpp"
#include "engine/power/inverter_model.hpp"

namespace nowcastd {

/// Learns how an inverter's DC power departs from its data sheet.
///
/// A gain that follows within days takes up soiling, rain and a wrong rating. A slower regression takes up
/// what depends on the light: the yield of the diffuse part, and of the direct part by where the sun
/// stands, which is shading or a wrong orientation. The method is ours:
///
///     DC power = gain · ((1 + a + Σ aᵢ cellᵢ(sun)) · direct + (1 + b) · diffuse)
class PlantCorrection {
 public:
  struct Factors {
    double direct = 1;
    double diffuse = 1;

    double apply(const DcPower& power) const { return direct * power.direct + diffuse * power.diffuse; }
  };

  explicit PlantCorrection(double pdc0);

  /// Takes the modelled and the metered DC power over a stretch in which nothing held the inverter back.
  void learn(const DcPower& modelled, double metered, const Sun& sun, Duration length);

  Factors at(const Sun& sun) const { return factors(sun, gain(), shape_.coefficients()); }

  /// As they were at the last `settle`, for a yardstick that does not move while it is in use. They settle at
  /// once while they are young, or if the gain is far off.
  Factors settled_at(const Sun& sun) const { return factors(sun, settled_gain_, settled_shape_); }
  void settle();

  /// Multiplies the gain, at a step.
  void rescale(double factor);
  /// Forgets the shape, for a model that has been turned, and takes this gain.
  void start_from(double gain);
  /// Whether it has seen about a sunny day, and so knows the healthy plant.
  bool is_mature() const;

  /// The fading sum of hours at full power that it has learned from.
  double evidence() const { return modelled_; }

  /// Metered over modelled energy, lately.
  double gain() const { return metered_ / modelled_; }

  void persist(auto& io) {
    io(block_.modelled, block_.metered, block_.hours, metered_, modelled_, shape_, settled_gain_,
       settled_shape_);
  }

 private:
  /// Sums over a few minutes, in which a sensor and an array far apart see the same clouds.
  struct Block {
    DcPower modelled;
    double metered = 0;
    double hours = 0;
  };

  static Factors factors(const Sun& sun, double gain, Values shape);
  void learn_block(const Sun& sun);

  double pdc0_;
  Block block_;
  double metered_;  ///< Fading energies, in hours at full power, as is the next.
  double modelled_;
  RecursiveLeastSquares shape_;
  std::vector<double> row_;
  double settled_gain_ = 1;
  std::vector<double> settled_shape_;
};

}  // namespace nowcastd
