#pragma once

#include "adapters/survey/trace.hpp"
#include "engine/power/orientation_fit.hpp"

namespace nowcastd {

/// Compares measurements with the sun at one place.
class SunCheck {
 public:
  explicit SunCheck(const Location& location) : location_(location), clear_sky_({}, location.altitude) {}

  /// How badly a trace follows a clear sky at any scale, as a negative log-likelihood. With u the logarithm
  /// of a value over the scaled clear sky, each half hour adds 1.5 |u| below 0, which a cloud explains, and 6
  /// u above. Unless the trace is `horizontal`, it is that of the best of a few planes.
  double misfit(const Trace& trace, bool horizontal) const;

  /// The hours in which GHI is brighter or darker than any sky can make it.
  double impossible_hours(const Trace& ghi) const;
  /// How far GHI is from DHI + DNI cos z, as a share of it. Missing if they have no sunlit time in common.
  double closure_error(const Trace& ghi, const Trace& dni, const Trace& dhi) const;

  /// Its bright values over a clear sky on the `surface`. Missing if it has none by day.
  double brightness(const Trace& trace, const Surface& surface = {}) const;
  /// Its mean size in the dark over its bright values. 0 if it has none in the dark.
  double night_share(const Trace& trace) const;

  /// Against the measured `ghi`, or against a clear sky if that is null. Values from `limit` up are clipped.
  OrientationFit::Estimate orientation(const Trace& trace, OrientationFit::Response response,
                                       const Trace* ghi, double limit = kInfinity) const;

  const Location& location() const { return location_; }

 private:
  /// The mean clear sky over a point's time, on each of the `mounts`.
  void clear_on(std::span<const Mount> mounts, Time centre, Duration width, std::span<double> clear) const;
  double clear_on(const Mount& mount, Time centre, Duration width) const;

  Location location_;
  ClearSky clear_sky_;
};

/// Whether values are near 0 for part of the day and gather around one time of it, whatever the zone.
bool follows_day(const Trace& trace);

}  // namespace nowcastd
