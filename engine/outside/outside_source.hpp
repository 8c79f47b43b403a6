#pragma once

#include "engine/options.hpp"
#include "engine/outside/outside_series.hpp"
#include "engine/solar/sky_curve.hpp"
#include "engine/status.hpp"

namespace nowcastd {

class Archive;

/// One outside forecast of a site: it checks each run against the sun, and keeps those that pass.
class OutsideSource {
 public:
  /// `sky` gives what an index of 1 means as `reference`, and as `clear` the most that a clear sky could give
  /// if the source's idea of the plant is not ours. The options must outlive it.
  OutsideSource(const OutsideOptions& options, std::optional<SkyCurve> sky);

  OutsideVerdict add(const OutsideRun& run);
  void count(OutsideVerdict verdict);

  const OutsideOptions& options() const { return *options_; }
  const OutsideSeries& series() const { return series_; }
  OutsideStatus status(Time now) const;

  void clear_counts() { counts_ = {}; }
  void persist(const Archive& archive);

 private:
  struct Placed {
    Time centre;
    Sky sky;
    const OutsideRun::Value* given;
  };

  OutsideVerdict check(std::span<const Placed> values) const;

  const OutsideOptions* options_;
  std::optional<SkyCurve> sky_;  ///< Empty for the weather.
  OutsideSeries series_;
  Time last_received_ = kNever;
  OutsideVerdict last_verdict_ = OutsideVerdict::kAccepted;
  decltype(OutsideStatus::counts) counts_{};
};

using OutsideSources = std::span<const OutsideSource>;

}  // namespace nowcastd
