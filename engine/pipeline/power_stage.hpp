#pragma once

#include "engine/pipeline/inverter_track.hpp"
#include "engine/pipeline/ramp_risk.hpp"

namespace nowcastd {

/// Forecasts the available power of a site's inverters and of the plant.
///
/// Each inverter is a station like a sensor, with its own history and calibration. The irradiance forecast,
/// put through the power chain, is one more member of its ensemble. The plant is a station again, guided by
/// the inverters' means, because their errors partly cancel and their quantiles do not add.
class PowerStage {
 public:
  /// Null if no inverter can be forecast at this step. `sensors` may be null.
  static std::unique_ptr<PowerStage> make(const SiteOptions& site, const ForecastOptions& forecast,
                                          const Reporting& reporting, const IrradianceStage* sensors);

  PowerStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
             std::vector<InverterTrack> tracks);

  void update(const Tick& tick);
  void issue(bool wanted, const ForecastSink& sink);

  const Sky& sky() const { return inverters_.stage.scene().stations[0].sky; }
  void collect_scores(std::vector<SeriesScores>& scores) const;
  void collect_status(SiteStatus& status) const;

 private:
  /// The inverters, or the plant.
  struct Level {
    Level(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting, Layout layout,
          const std::vector<std::span<const InverterTrack>>& parts);

    Stage stage;
    std::optional<RampRisk> risk;
    std::vector<Outlet> outlets;
  };

  bool plant_at_limit(const Tick& tick);
  void update_plant();
  void issue(Level& level, Outlet& outlet, std::span<const InverterTrack> parts, bool wanted,
             const ForecastSink& sink);
  double outage_share(std::span<const InverterTrack> parts) const;

  const SiteOptions* site_;
  std::vector<InverterTrack> tracks_;
  std::size_t pacer_;  ///< The sensor whose timing the power is reckoned by.
  Cadence cadence_;
  Periods periods_;
  Level inverters_;
  std::optional<Level> plant_;
  std::vector<std::pair<std::size_t, double>> plant_limits_;  ///< Sensors, and their last values.
  bool curtailed_ = false;                                    ///< By those, and not by the export limit.
  std::vector<Distribution> ahead_;
  std::vector<Ramp> ramps_;
};

}  // namespace nowcastd
