#pragma once

#include <string>
#include <vector>

#include "engine/estimation/backlog.hpp"
#include "engine/numeric.hpp"
#include "engine/options.hpp"
#include "engine/samples/quantity.hpp"
#include "engine/solar/location.hpp"
#include "engine/spatial/variogram.hpp"
#include "engine/state/state_scope.hpp"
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
  Surface surface;        ///< Of a `poa_global` sensor.
};

/// A part of a network that is small enough to be modelled as one.
struct Cluster {
  std::vector<std::size_t> stations;  ///< Its targets, then the nearest others.
  std::size_t targets = 0;
  Offset centre;
};

/// What stays fixed about one forecast of one site.
struct Layout {
  /// Forecasts per station and horizon that wait to be learned from. Slow steps have time for more.
  static constexpr TickNumber kFastPending = 6;
  static constexpr TickNumber kSlowPending = 32;
  /// m/s. A tick's mean smooths the field over the distance that clouds drift in it.
  static constexpr double kPriorDriftSpeed = 15;

  Duration step = 1s;
  std::vector<TickNumber> horizons;
  std::vector<Station> stations;
  std::vector<Station> points;       ///< Where GHI is wanted and not measured.
  std::vector<Station> instruments;  ///< Of the weather.
  bool guided = false;               ///< An earlier stage gives a forecast to start from.
  bool sums_parts = false;     ///< That forecast is the sum of the station's parts, and stands as its mean,
  bool sum_is_capped = false;  ///< unless a limit cuts off the top of the sum's distribution.
  bool has_substeps = false;   ///< Some station reports several times per tick.
  bool has_diffuse = false;    ///< DNI or DHI is measured.
  bool has_weather = false;    ///< Humidity or air temperature is.
  ModelOptions models;
  /// Those of the site's cloud field, which include `horizons`. Empty if the stations are not in one.
  std::vector<TickNumber> field_horizons;
  std::vector<double> field_shares;  ///< By horizon: how far the field can stand alone, from 0 to 1.

  std::vector<std::string> outside;  ///< The site's outside forecasts of the light.

  bool in_field() const { return !field_horizons.empty(); }

  /// At such steps a site sees single clouds pass, and its ticks nearly repeat each other.
  bool is_fast() const { return step < 1min; }

  /// Roughly, in daylight.
  double ticks_per_day() const { return to_seconds(12h) / to_seconds(step); }

  /// Which forecasts of a station are learned from.
  Thinning thinning(TickNumber horizon, std::size_t station) const {
    return Thinning::to(is_fast() ? kFastPending : kSlowPending, horizon, station);
  }

  /// The targets in groups of one quantity, which learn what they have in common together.
  std::vector<std::vector<std::size_t>> pools() const;

  std::vector<std::size_t> targets() const;
  std::vector<Offset> positions(std::span<const std::size_t> chosen) const;

  /// The targets of one quantity, nearest first.
  std::vector<std::size_t> targets_near(const Offset& place, Quantity quantity) const;

  /// Cuts `targets` into compact parts, and fills each up to `limit` stations with the nearest `inputs`.
  std::vector<Cluster> clusters(std::vector<std::size_t> targets, std::vector<std::size_t> inputs,
                                std::size_t limit) const;

  /// Before any is learned. A longer mean is a smoother field.
  Variogram prior_variogram() const {
    return {.range = std::max(Variogram{}.range, kPriorDriftSpeed * to_seconds(step))};
  }

  /// Where the state of these stations and horizons belongs in an archive.
  StateScope scope(const Archive& archive) const;

  /// Every station, by its distance from `place`.
  std::vector<std::size_t> nearest(const Offset& place) const;

  /// Up to `count` stations: this one, then the others by distance.
  std::vector<std::size_t> nearest(std::size_t station, std::size_t count) const;
};

}  // namespace nowcastd
