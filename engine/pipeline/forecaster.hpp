#pragma once

#include <memory>

#include "engine/finding.hpp"
#include "engine/forecast.hpp"
#include "engine/outside/outside_source.hpp"
#include "engine/samples/tick_assembler.hpp"
#include "engine/status.hpp"
#include "engine/verification/scores.hpp"

namespace nowcastd {

class Archive;
class SeriesOutput;
class Stage;
class IrradianceStage;
class OutlookKeeper;
class PointStage;
class PowerStage;
class SiteField;
class DcChannels;

/// One forecast of one site, from samples to delivered distributions. Its arguments must outlive it.
class Forecaster {
 public:
  Forecaster(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
             const ForecastSink& sink, OutsideSources outside);
  Forecaster(Forecaster&& other) noexcept;
  ~Forecaster();

  /// Returns false if the sample came too late for this forecast.
  bool add(const Sample& sample, Time now) {
    return assembler_.add(sample.source.sensor, sample.time, sample.value, now);
  }

  /// Tells of a sample that was refused or had no value. `is_misread` if those before it were worthless too.
  void withdraw(std::size_t sensor, bool is_misread);
  void excuse(std::size_t sensor, Time time) { assembler_.excuse(sensor, time); }

  /// Issues every tick that has closed by `now`, and returns whether there was one.
  bool advance(Time now, bool input_ended);
  /// Does the next part of learning from the last tick, and returns false once all is done. The rest is done
  /// before the next tick, so when this is called changes no forecast.
  bool learn_some();
  void learn_all();

  /// Whether it forecasts the whole plant, which an outlook is best made of.
  bool has_plant() const;
  bool has_sensors() const { return sensors_ != nullptr; }
  /// Call once, on a forecaster that has one of those.
  void keep_outlook(const SiteOptions& site, const ForecastOptions& forecast);
  const OutlookKeeper* outlook() const { return outlook_.get(); }

  Duration step() const { return step_; }
  void collect_scores(std::vector<SeriesScores>& scores) const;
  void collect_status(SiteStatus& status) const;
  Findings describe() const;

  void clear_counts();
  void persist(const Archive& archive);

 private:
  /// An output, and the stage whose ensemble is behind it, if it has one of its own.
  struct Publication {
    SeriesOutput* output;
    const Stage* stage;
  };

  void process(const Tick& tick);
  void add_to_outlook();
  void persist_field(const Archive& archive);

  Duration step_;
  const Reporting* reporting_;
  const ForecastSink* sink_;
  TickAssembler assembler_;
  std::unique_ptr<SiteField> field_;  ///< Each of these is null if the site has nothing for it.
  std::unique_ptr<IrradianceStage> sensors_;
  std::unique_ptr<PointStage> points_;
  std::unique_ptr<PowerStage> power_;
  std::unique_ptr<DcChannels> channels_;
  std::unique_ptr<OutlookKeeper> outlook_;
  std::vector<Stage*> stages_;
  std::vector<Publication> publications_;
  bool scored_ = true;  ///< The last tick has been scored.
  bool sun_is_up_ = false;
};

}  // namespace nowcastd
