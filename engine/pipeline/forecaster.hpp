#pragma once

#include "engine/ensemble/ensemble.hpp"
#include "engine/pipeline/observer.hpp"
#include "engine/pipeline/outlet.hpp"
#include "engine/samples/sample.hpp"

namespace nowcastd {

/// One forecast of one site, from samples to delivered distributions. Its arguments must outlive it.
class Forecaster {
 public:
  Forecaster(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
             const ForecastSink& sink);
  Forecaster(const Forecaster&) = delete;
  Forecaster& operator=(const Forecaster&) = delete;

  /// Returns false if the sample came too late for this forecast.
  bool add(const Sample& sample, Time now);

  /// Issues every tick that has closed by `now`.
  void advance(Time now, bool input_ended);

  void collect_scores(std::vector<SeriesScores>& scores) const;
  std::uint64_t model_resets() const { return ensemble_.resets(); }

 private:
  struct Inverter {
    const InverterOptions* options;
    SkyCurve sky;
    Outlet outlet;
  };

  /// One model's forecasts of one station, and of the inverters that take their light from it.
  struct Stream {
    std::size_t station;
    Outlet outlet;
    std::vector<Inverter> inverters;
  };

  void process(const Tick& tick);
  void issue(Stream& stream, bool wanted);
  void issue(Inverter& inverter, const TargetView& ghi, const Window& window, bool wanted);

  const SiteOptions* site_;
  const ForecastOptions* options_;
  const Reporting* reporting_;
  const ForecastSink* sink_;
  TickAssembler assembler_;
  Observer observer_;
  Ensemble ensemble_;
  std::vector<Stream> streams_;
  std::vector<Distribution> irradiance_;
  std::vector<Distribution> power_;
  std::vector<Sky> skies_;
};

}  // namespace nowcastd
