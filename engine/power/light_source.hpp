#pragma once

#include "engine/ensemble/stage.hpp"
#include "engine/features/interpolator.hpp"
#include "engine/power/periods.hpp"

namespace nowcastd {

/// The light on one array, now and ahead, from the sensors near it.
///
/// Sensors in the array's own plane are best, then GHI with DNI or DHI where those are measured, then any
/// tilted sensor. A large array takes time to be crossed by a cloud's edge, which acts as a first-order
/// low-pass filter with a cut-off of 0.02 Hz / sqrt(hectares) (Marcos et al. 2011).
class LightSource {
 public:
  /// Clear-sky indices.
  struct Light {
    double index = kMissing;
    double dni = kMissing;
    double dhi = kMissing;
  };

  /// Empty if no sensor can serve.
  static std::optional<LightSource> find(const Stage& sensors, const Surface& surface, const Offset& place,
                                         double side);

  void update();

  bool live() const { return interpolator_.live(); }
  const Light& now() const { return now_; }

  /// The mean light at a horizon, and the `index` with its whole distribution.
  Light ahead(std::size_t horizon, Distribution& index) const;

  static Irradiance sky_of(const Light& light, const Moment& moment);
  PlaneIrradiance plane_irradiance(const Light& light, const Moment& moment, const InverterModel& model,
                                   std::size_t array, const Direction& normal) const;

  void persist(auto& io) { io(now_.index, now_.dni, now_.dhi); }

 private:
  LightSource(const Stage& stage, std::span<const std::size_t> stations, const Offset& place, double side,
              bool in_plane);

  const Stage* stage_;
  Interpolator interpolator_;
  bool in_plane_;
  std::optional<std::size_t> dni_;
  std::optional<std::size_t> dhi_;
  double kept_per_tick_;  ///< By the low-pass filter.
  Light now_;
};

}  // namespace nowcastd
