#include "engine/pipeline/forecaster.hpp"

#include "engine/pipeline/point_stage.hpp"
#include "engine/pipeline/power_stage.hpp"

namespace nowcastd {

Forecaster::Forecaster(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                       const ForecastSink& sink)
    : step_(forecast.step), reporting_(&reporting), sink_(&sink), assembler_(site, forecast.step) {
  const auto is_target = [&](const SensorOptions& s) {
    return is_irradiance(s.quantity) && s.interval <= step_;
  };
  if (std::ranges::any_of(site.sensors, is_target))
    sensors_ = std::make_unique<IrradianceStage>(site, forecast, reporting);
  if (sensors_ && !sensors_->stage().layout().points.empty())
    points_ = std::make_unique<PointStage>(site, forecast, reporting, *sensors_);
  power_ = PowerStage::make(site, forecast, reporting, sensors_.get());
}

Forecaster::Forecaster(Forecaster&& other) noexcept = default;
Forecaster::~Forecaster() = default;

void Forecaster::process(const Tick& tick) {
  const Time time = end_of(tick.number, step_);
  const bool wanted = time >= reporting_->from && time.time_since_epoch() % reporting_->every == 0ms;
  if (sensors_) {
    sensors_->update(tick);
    sensors_->issue(wanted, *sink_);
  }
  if (points_) {
    points_->update();
    points_->issue(wanted, *sink_);
  }
  if (power_) {
    power_->update(tick);
    power_->issue(wanted, *sink_);
  }

  const bool was_up = sun_is_up_;
  sun_is_up_ = (sensors_ ? sensors_->stage().view(0).sky : power_->sky()).height > 0;
  if (sun_is_up_ && !was_up) assembler_.expect_all();
}

void Forecaster::collect_scores(std::vector<SeriesScores>& scores) const {
  if (sensors_) {
    for (const Outlet& outlet : sensors_->outlets()) scores.push_back(outlet.scores());
  }
  if (points_) {
    for (const Outlet& outlet : points_->outlets()) scores.push_back(outlet.scores());
  }
  if (power_) power_->collect_scores(scores);
}

void Forecaster::collect_status(SiteStatus& status) const {
  if (sensors_) status.model_resets += sensors_->stage().ensemble().resets();
  if (power_) power_->collect_status(status);
}

Findings Forecaster::describe() const {
  Findings findings;
  if (sensors_) sensors_->stage().ensemble().describe(findings);
  return findings;
}

}  // namespace nowcastd
