#pragma once

#include <memory>

#include "engine/finding.hpp"
#include "engine/forecast.hpp"
#include "engine/samples/tick_assembler.hpp"
#include "engine/status.hpp"
#include "engine/verification/scores.hpp"

namespace nowcastd {

class IrradianceStage;
class PointStage;
class PowerStage;

/// One forecast of one site, from samples to delivered distributions. Its arguments must outlive it.
class Forecaster {
 public:
  Forecaster(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
             const ForecastSink& sink);
  Forecaster(Forecaster&& other) noexcept;
  ~Forecaster();

  /// Returns false if the sample came too late for this forecast.
  bool add(const Sample& sample, Time now) {
    return assembler_.add(sample.source.sensor, sample.time, sample.value, now);
  }

  /// Issues every tick that has closed by `now`.
  void advance(Time now, bool input_ended) {
    while (const std::optional<Tick> tick = assembler_.next(now, input_ended)) process(*tick);
  }

  Duration step() const { return step_; }
  void collect_scores(std::vector<SeriesScores>& scores) const;
  void collect_status(SiteStatus& status) const;
  Findings describe() const;

 private:
  void process(const Tick& tick);

  Duration step_;
  const Reporting* reporting_;
  const ForecastSink* sink_;
  TickAssembler assembler_;
  std::unique_ptr<IrradianceStage> sensors_;  ///< Each stage is null if the site has nothing for it.
  std::unique_ptr<PointStage> points_;
  std::unique_ptr<PowerStage> power_;
  bool sun_is_up_ = false;
};

}  // namespace nowcastd
