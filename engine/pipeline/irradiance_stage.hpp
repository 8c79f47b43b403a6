#pragma once

#include "engine/ensemble/stage.hpp"
#include "engine/field/field_link.hpp"
#include "engine/outlook/curve.hpp"
#include "engine/pipeline/series_output.hpp"
#include "engine/samples/cadence.hpp"

namespace nowcastd {

Layout irradiance_layout(const SiteOptions& site, const ForecastOptions& forecast);

/// Forecasts a site's irradiance sensors. The site must have one.
class IrradianceStage {
 public:
  /// `field` may be null.
  IrradianceStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                  SiteField* field);

  /// The field is updated between these two.
  void observe(const Tick& tick);
  void predict();
  void issue(bool wanted, const ForecastSink& sink);

  Stage& stage() { return stage_; }
  const Stage& stage() const { return stage_; }
  const SensorOptions& sensor(std::size_t station) const { return site_->sensors[sources_[station].sensor]; }
  double observed(std::size_t station) const { return sources_[station].observed; }
  const Cadence& cadence(std::size_t station) const { return sources_[station].cadence; }
  std::span<SeriesOutput> outputs() { return outputs_; }

  /// The GHI sensor nearest to the site's position, or else one of the next kind.
  OutlookSubject outlook_subject() const;

  void persist(const Archive& archive);

 private:
  struct Source {
    std::size_t sensor;
    Cadence cadence;
    SkyCurve sky;
    FieldLink link;
    // The nearest others that tell more about its sky: three stations, and two sensors.
    std::optional<std::size_t> ghi;
    std::optional<std::size_t> dni;
    std::optional<std::size_t> dhi;
    std::optional<std::size_t> humidity;
    std::optional<std::size_t> temperature;
    double observed = kMissing;
  };

  void look_at_sky(std::size_t station, const Tick& tick);
  Measurement measure(std::size_t station, const Tick& tick);
  double diffuse_index(const Source& source) const;

  const SiteOptions* site_;
  Stage stage_;
  std::vector<Source> sources_;           ///< By station.
  std::vector<std::size_t> instruments_;  ///< Sensors.
  std::optional<std::size_t> vane_;
  std::vector<SeriesOutput> outputs_;
  std::vector<Distribution> ahead_;
};

}  // namespace nowcastd
