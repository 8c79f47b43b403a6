#include "engine/pipeline/forecaster.hpp"

#include <utility>

#include "engine/outlook/outlook_keeper.hpp"
#include "engine/pipeline/dc_channels.hpp"
#include "engine/pipeline/point_stage.hpp"
#include "engine/pipeline/power_stage.hpp"

namespace nowcastd {

Forecaster::Forecaster(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                       const ForecastSink& sink, OutsideSources outside)
    : step_(forecast.step), reporting_(&reporting), sink_(&sink), assembler_(site, forecast.step) {
  const auto is_target = [&](const SensorOptions& s) {
    return is_irradiance(s.quantity) && s.interval <= step_;
  };
  if (std::optional<FieldLayout> layout = field_layout(site, forecast))
    field_ = std::make_unique<SiteField>(std::move(*layout));
  if (std::ranges::any_of(site.sensors, is_target))
    sensors_ = std::make_unique<IrradianceStage>(site, forecast, reporting, field_.get());
  if (sensors_ && !sensors_->stage().layout().points.empty())
    points_ = std::make_unique<PointStage>(site, forecast, reporting, *sensors_, field_.get());
  power_ = PowerStage::make(site, forecast, reporting, sensors_ ? &sensors_->stage() : nullptr, field_.get());
  if (field_) channels_ = std::make_unique<DcChannels>(site, *field_, power_ ? power_->tracks() : Tracks());

  const auto enrol = [&](std::span<SeriesOutput> outputs, Stage* stage) {
    if (stage != nullptr && std::ranges::count(stages_, stage) == 0)
      stages_.emplace_back(stage)->listen_to(outside);
    for (SeriesOutput& output : outputs) publications_.push_back({&output, stage});
  };
  if (sensors_) enrol(sensors_->outputs(), &sensors_->stage());
  if (points_) enrol(points_->outputs(), nullptr);
  if (!power_) return;
  power_->listen_to(outside);
  enrol(power_->outputs(), &power_->levels()[0]->stage());
  if (PlantStage* plant = power_->plant()) enrol(plant->outputs(), &plant->level().stage());
}

Forecaster::Forecaster(Forecaster&& other) noexcept = default;
Forecaster::~Forecaster() = default;

bool Forecaster::has_plant() const { return power_ && power_->plant() != nullptr; }

void Forecaster::keep_outlook(const SiteOptions& site, const ForecastOptions& forecast) {
  outlook_ = std::make_unique<OutlookKeeper>(
      site, forecast, *reporting_,
      has_plant() ? power_->plant()->outlook_subject(site, OutlookKeeper::step_for(forecast))
                  : sensors_->outlook_subject());
}

void Forecaster::add_to_outlook() {
  if (has_plant())
    return outlook_->add_tick(power_->plant()->delivery().observed, power_->plant()->delivery().truth);
  const double observed = sensors_->observed(outlook_->station());
  outlook_->add_tick(observed, observed);
}

void Forecaster::withdraw(std::size_t sensor, bool is_misread) {
  assembler_.withdraw(sensor);
  if (is_misread && power_) power_->distrust_meter(sensor);
}

bool Forecaster::advance(Time now, bool input_ended) {
  bool ticked = false;
  for (; const std::optional<Tick> tick = assembler_.next(now, input_ended); ticked = true) {
    learn_all();
    process(*tick);
  }
  return ticked;
}

bool Forecaster::learn_some() {
  if (std::exchange(scored_, true)) return std::ranges::any_of(stages_, &Stage::learn_some);
  for (const Publication& one : publications_) one.output->score();
  if (field_) field_->learn();
  if (outlook_) outlook_->learn();
  if (power_) std::ranges::for_each(power_->levels(), &PowerLevel::learn_ramps);
  return true;
}

void Forecaster::learn_all() {
  while (learn_some()) continue;
}

void Forecaster::process(const Tick& tick) {
  const Time time = end_of(tick.number, step_);
  const bool wanted = time >= reporting_->from && time.time_since_epoch() % reporting_->every == 0ms;
  if (sensors_) sensors_->observe(tick);
  if (power_) power_->observe(tick);
  if (field_) {
    channels_->observe(tick);
    field_->update(tick.number);
  }
  if (sensors_) {
    sensors_->predict();
    sensors_->issue(wanted, *sink_);
  }
  if (points_) {
    points_->update();
    points_->issue(wanted, *sink_);
  }
  if (power_) {
    power_->predict();
    power_->issue(wanted, *sink_);
  }
  if (outlook_) add_to_outlook();
  scored_ = false;

  const bool was_up = sun_is_up_;
  sun_is_up_ = stages_[0]->view(0).sky.height > 0;
  if (sun_is_up_ && !was_up) assembler_.expect_all();
}

void Forecaster::collect_scores(std::vector<SeriesScores>& scores) const {
  for (const auto& [output, stage] : publications_) {
    scores.push_back(output->scores());
    if (stage != nullptr && output->series().model == kEnsemble)
      scores.back().weights = stage->ensemble().weights(output->station());
  }
}

void Forecaster::collect_status(SiteStatus& status) const {
  for (const Stage* stage : stages_) status.model_resets += stage->ensemble().resets();
  for (const Stage* stage : stages_) stage->collect_status(status.outside_forecasts);
  if (power_) power_->collect_status(status);
  if (field_ && !status.clouds) status.clouds = field_->status();
}

Findings Forecaster::describe() const {
  Findings findings;
  if (sensors_) sensors_->stage().ensemble().describe(findings);
  if (field_) field_->describe(findings);
  return findings;
}

void Forecaster::clear_counts() {
  for (Stage* stage : stages_) stage->clear_counts();
  if (outlook_) outlook_->clear_counts();
  for (const Publication& one : publications_) one.output->clear_counts();
}

void Forecaster::persist_field(const Archive& archive) {
  field_->persist(archive.at("field"));
  // The first release found a motion for each stage. The rest of that record was a search under way.
  for (const char* stage : {"power", "sensors"}) {
    Offset slowness;
    const bool found =
        archive.at(stage).at("advection").inherit("motion", slowness.east, slowness.north, 0, 0.0, 0.0, 0.0);
    if (found && distance(slowness, {}) > 0) field_->inherit(slowness);
  }
}

void Forecaster::persist(const Archive& archive) {
  learn_all();
  assembler_.persist(archive.recent());
  archive.recent().keep("sun", sun_is_up_);
  if (field_) persist_field(archive);
  if (sensors_) sensors_->persist(archive.at("sensors"));
  if (points_) points_->persist(archive.at("points"));
  if (power_) power_->persist(archive.at("power"));
  if (outlook_) outlook_->persist(archive.at("outlook"));
  for (const Publication& one : publications_) one.output->persist(archive.at("outlets"), reporting_->models);
}

}  // namespace nowcastd
