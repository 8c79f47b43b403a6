#pragma once

#include <optional>

#include "engine/samples/neighbour_check.hpp"
#include "engine/samples/plausibility.hpp"
#include "engine/samples/sample.hpp"
#include "engine/samples/sensor_sky.hpp"
#include "engine/status.hpp"

namespace nowcastd {

class Archive;

/// Checks one sensor's samples, and keeps the account from which its health is told.
class SensorMonitor {
 public:
  SensorMonitor(const SensorOptions& sensor, const SiteOptions& site);

  /// `kAccepted`, or why the sample must not be used.
  Verdict check(const Sample& sample, NeighbourCheck& neighbours);

  /// Notes a sample that went on to the forecasts, in time or late.
  void record(Time time, double value, Verdict verdict, Time now);
  void record_rejection(Verdict verdict, Time now);

  SensorStatus status(Time now) const;

  void clear_counts() { status_.counts = {}; }
  void persist(const Archive& archive);

 private:
  const SensorOptions* sensor_;
  Duration patience_;  ///< Without a good sample for this long, the sensor is not well.
  std::optional<SkyCurve> sky_;
  StuckCheck stuck_;
  SetUpCheck set_up_;
  SensorStatus status_;
  Time last_good_ = kNever;  ///< On the site's clock, as is the next.
  Time last_fault_ = kNever;
  Verdict fault_ = Verdict::kAccepted;
};

}  // namespace nowcastd
