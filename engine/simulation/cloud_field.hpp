#pragma once

#include <cstdint>

#include "engine/solar/location.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// Simulated cumulus: a fractal pattern that drifts with the wind and slowly changes shape. Any place and
/// time can be asked for in any order.
class CloudField {
 public:
  struct Options {
    Offset velocity{.east = 10, .north = 1};  ///< m/s.
    double size = 900;                        ///< Metres across a large cloud.
    double lifetime = 1200;                   ///< Seconds until the pattern is a new one.
    double cover = 0.42;                      ///< Roughly the share of the ground in shade.
    std::uint64_t seed = 1;
  };

  explicit CloudField(const Options& options) : options_(options) {}

  double clear_sky_index(const Offset& place, Time time) const;

 private:
  Options options_;
};

}  // namespace nowcastd
