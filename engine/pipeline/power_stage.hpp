#pragma once

#include "engine/pipeline/plant_stage.hpp"

namespace nowcastd {

/// Forecasts the available power of a site's inverters, and of the plant if all of them can be forecast.
///
/// Each inverter is a station like a sensor, with its own history and calibration. The irradiance forecast,
/// put through the power chain, is one more member of its ensemble.
class PowerStage {
 public:
  /// Null if no inverter can be forecast at this step. `sensors` and `field` may be null.
  static std::unique_ptr<PowerStage> make(const SiteOptions& site, const ForecastOptions& forecast,
                                          const Reporting& reporting, const Stage* sensors, SiteField* field);
  PowerStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
             std::vector<InverterTrack> tracks, const SiteField* field);

  /// The field and the sensors' forecasts are updated between these two.
  void observe(const Tick& tick);
  void predict();
  void issue(bool wanted, const ForecastSink& sink);

  Tracks tracks() const { return tracks_; }
  std::span<PowerLevel* const> levels() { return levels_; }
  std::span<SeriesOutput> outputs() { return outputs_; }  ///< The inverters'.
  /// Null unless all inverters can be forecast.
  PlantStage* plant() { return plant_ ? &*plant_ : nullptr; }
  void listen_to(OutsideSources sources) { periods_.listen_to(sources); }
  void distrust_meter(std::size_t sensor);
  void collect_status(SiteStatus& status) const;
  void persist(const Archive& archive);

 private:
  bool plant_at_limit(const Tick& tick);

  const SiteOptions* site_;
  std::vector<InverterTrack> tracks_;
  std::size_t pacer_;  ///< The sensor whose timing the power is reckoned by.
  Cadence cadence_;
  Periods periods_;
  PowerLevel inverters_;
  std::vector<SeriesOutput> outputs_;
  std::optional<PlantStage> plant_;
  std::vector<PowerLevel*> levels_;
  std::vector<Setpoint> plant_limits_;
  bool curtailed_ = false;  ///< By those, and not by the export limit.
};

}  // namespace nowcastd
