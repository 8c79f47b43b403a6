#pragma once

#include <string>
#include <vector>

#include "engine/estimation/backlog.hpp"
#include "engine/models/complex_ar_options.hpp"
#include "engine/numeric.hpp"
#include "engine/samples/quantity.hpp"
#include "engine/solar/location.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// A source of clear-sky indices.
struct Station {
  std::string id;
  Quantity quantity = Quantity::kGhi;
  Offset position;
  bool is_target = true;  ///< False if it is slower than the step, and only informs the others.
  double typical = 600;   ///< Its value under a typical clear sky.
  double capacity = 0;    ///< The AC limit, of power.
};

/// What stays fixed about one forecast of one site.
struct Layout {
  Duration step = 1s;
  std::vector<TickNumber> horizons;
  std::vector<Station> stations;
  bool guided = false;        ///< An earlier stage gives a forecast to start from.
  bool has_substeps = false;  ///< Some station reports several times per tick.
  bool has_diffuse = false;   ///< DNI or DHI is measured.
  bool has_weather = false;   ///< Humidity or air temperature is.
  std::vector<std::string> leave_out;
  ComplexArOptions complex_ar;

  /// At such steps a site sees single clouds pass, and its ticks nearly repeat each other.
  bool is_fast() const { return step < 1min; }

  /// Roughly, in daylight.
  double ticks_per_day() const { return to_seconds(12h) / to_seconds(step); }

  /// Which forecasts of a station are learned from.
  Thinning thinning(TickNumber horizon, std::size_t station) const {
    return Thinning::to(is_fast() ? 6 : 32, horizon, station);
  }

  /// The targets in groups of one quantity, which learn what they have in common together.
  std::vector<std::vector<std::size_t>> pools() const;

  /// Every station, by its distance from `place`.
  std::vector<std::size_t> nearest(const Offset& place) const;

  /// Up to `count` stations: this one, then the others by distance.
  std::vector<std::size_t> nearest(std::size_t station, std::size_t count) const;
};

}  // namespace nowcastd
