#include "engine/pipeline/site.hpp"

namespace nowcastd {
namespace {

/// The longest leap of the data clock that is ordinary at this site.
Duration ordinary_leap(const SiteOptions& site) {
  const Duration fastest = std::ranges::min(site.sensors, {}, &SensorOptions::interval).interval;
  return std::max(2 * fastest, TickAssembler::kMaxLead);
}

}  // namespace

Site::Site(const SiteOptions& site, const EngineOptions& engine, const ForecastSink& sink)
    : options_(&site), clock_(engine.clock), jump_guard_(ordinary_leap(site)), neighbours_(site) {
  for (const SensorOptions& sensor : site.sensors) monitors_.emplace_back(sensor, site);
  for (const ForecastOptions& forecast : site.forecasts)
    forecasters_.emplace_back(site, forecast, engine.reporting, sink);
}

Verdict Site::add(const Sample& sample) {
  Verdict verdict = monitors_.at(sample.source.sensor).check(sample, neighbours_);
  if (verdict == Verdict::kAccepted) verdict = admit(sample);
  if (verdict != Verdict::kAccepted && verdict != Verdict::kLate) reject(sample.source.sensor, verdict);
  return verdict;
}

Verdict Site::admit(const Sample& sample) {
  if (clock_ == Clock::kWall && sample.time > now_ + TickAssembler::kMaxLead) return Verdict::kAhead;
  if (clock_ != Clock::kData) return use(sample);

  Verdict verdict = Verdict::kHeld;
  jump_guard_.offer(
      sample,
      [&](const Sample& confirmed) {
        const Verdict result = use(confirmed);
        if (confirmed.source == sample.source && confirmed.time == sample.time) verdict = result;
      },
      [&](const Sample& refuted) { reject(refuted.source.sensor, Verdict::kAhead); });
  return verdict;
}

Verdict Site::use(const Sample& sample) {
  // Earlier ticks close before the sample goes in, and its own only after.
  const bool moves_clock = clock_ != Clock::kWall && sample.time > now_;
  if (moves_clock) advance(sample.time - 1ms);
  if (moves_clock) now_ = sample.time;

  bool punctual = true;
  for (Forecaster& forecaster : forecasters_) punctual = forecaster.add(sample, now_) && punctual;
  const Verdict verdict = punctual ? Verdict::kAccepted : Verdict::kLate;
  monitors_[sample.source.sensor].record(sample.time, sample.value, verdict, now_);
  advance(now_);
  return verdict;
}

void Site::advance(Time now, bool input_ended) {
  now_ = std::max(now_, now);
  if (now_ == kNever) return;
  for (Forecaster& forecaster : forecasters_) forecaster.advance(now_, input_ended);
}

SiteStatus Site::status() const {
  SiteStatus status{.id = options_->id, .clock = now_};
  for (const SensorMonitor& monitor : monitors_) status.sensors.push_back(monitor.status(now_));
  // The fastest forecast speaks for an inverter.
  std::vector<const Forecaster*> by_step;
  for (const Forecaster& forecaster : forecasters_) by_step.push_back(&forecaster);
  std::ranges::stable_sort(by_step, {}, &Forecaster::step);
  for (const Forecaster* forecaster : by_step) forecaster->collect_status(status);
  return status;
}

void Site::collect_scores(std::vector<SeriesScores>& scores) const {
  for (const Forecaster& forecaster : forecasters_) forecaster.collect_scores(scores);
}

}  // namespace nowcastd
