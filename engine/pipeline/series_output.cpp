#include "engine/pipeline/series_output.hpp"

#include "engine/ensemble/stage.hpp"
#include "engine/models/catalogue.hpp"
#include "engine/state/archive.hpp"

namespace nowcastd {

SeriesOutput::SeriesOutput(std::size_t station, const Series& series, const Stage* stage)
    : station_(station),
      series_(std::make_unique<Series>(series)),
      verifier_(*series_),
      clear_sky_(series.horizons.size()),
      stage_(stage) {
  if (series.ramp.any()) ramp_verifier_.emplace(*series_);
  if (stage == nullptr || series.model != kEnsemble) return;
  for (const std::string& source : stage->layout().outside) outside_.emplace_back(*series_, source);
}

void SeriesOutput::pass(const TargetView& target, const ForecastSink& sink) {
  if (!target.ahead.empty()) {
    std::ranges::transform(target.skies, clear_sky_.begin(), &Sky::clear);
    sink({.series = *series_,
          .issue_time = end_of(target.tick, series_->step),
          .status = target.status,
          .observed = target.observed,
          .clear_sky_now = target.sky.clear,
          .clear_sky = clear_sky_,
          .ahead = target.ahead,
          .ramps = target.ramps});
  }
  verifier_.observe(target.tick, target.truth, target.sky);
  verifier_.expect(target.tick, target.skies, target.ahead);
  if (ramp_verifier_) ramp_verifier_->pass(target.tick, target.truth, target.sky, target.ramps);
  for (std::size_t source = 0; source < outside_.size(); ++source) {
    outside_[source].observe(target.tick, target.truth, target.sky);
    for (std::size_t h = 0; h < target.ahead.size(); ++h)
      outside_[source].expect(target.tick, h, stage_->outside_alone(source, station_, h),
                              target.ahead[h].mean);
  }
}

SeriesScores SeriesOutput::scores() const {
  SeriesScores scores = verifier_.scores();
  if (ramp_verifier_) scores.ramps = ramp_verifier_->scores();
  for (const OutsideVerifier& one : outside_) scores.outside.push_back(one.scores());
  return scores;
}

void SeriesOutput::clear_counts() {
  verifier_.clear_counts();
  if (ramp_verifier_) ramp_verifier_->clear_counts();
  std::ranges::for_each(outside_, &OutsideVerifier::clear_counts);
}

void SeriesOutput::persist(const Archive& archive, std::span<const std::string> reported) {
  const Archive target = archive.of(series_->target);
  const Archive own = target.at(series_->model);
  verifier_.persist(own);
  if (ramp_verifier_) ramp_verifier_->persist(own);
  for (OutsideVerifier& one : outside_) one.persist(own);

  const auto retire_unless_reported = [&](std::string_view model) {
    if (std::ranges::count(reported, model) == 0) target.at(model).retire("its model is not reported");
  };
  retire_unless_reported(kEnsemble);
  for (const ModelKind& kind : model_catalogue()) retire_unless_reported(kind.name);
}

}  // namespace nowcastd
