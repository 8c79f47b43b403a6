#include "engine/pipeline/site.hpp"

#include <tuple>
#include <utility>

#include "engine/pipeline/outside_sky.hpp"
#include "engine/power/orientation_fit.hpp"
#include "engine/power/setpoint.hpp"
#include "engine/state/state_scope.hpp"

namespace nowcastd {
namespace {

/// The longest leap of the data clock that is ordinary at this site.
Duration ordinary_leap(const SiteOptions& site) {
  const Duration fastest = std::ranges::min(site.sensors, {}, &SensorOptions::interval).interval;
  return std::max(2 * fastest, TickAssembler::kMaxLead);
}

void introduce(const SiteOptions& site, const Archive& archive) {
  for (const SensorOptions& sensor : site.sensors) archive.introduce(sensor.id, info(sensor.quantity).name);
  for (const PointOptions& point : site.points) archive.introduce(point.id, "point");
  for (const OutsideOptions& source : site.outside_forecasts)
    archive.introduce(outside_name(source.id), info(source.quantity).name);
  bool any_inverter = false;
  for (const InverterOptions& inverter : site.inverters) {
    archive.introduce(inverter.id, "inverter");
    any_inverter = any_inverter || archive.remembers(inverter.id);
  }
  if (any_inverter) archive.introduce("plant", "plant");
}

}  // namespace

Site::Site(SiteOptions site, const EngineOptions& engine, const ForecastSink& sink)
    : options_(with_assumed_arrays(std::move(site))),
      reporting_(engine.reporting),
      clock_(engine.clock),
      jump_guard_(ordinary_leap(options_)),
      neighbours_(options_) {
  for (SensorOptions& sensor : options_.sensors) {
    if (sensor.counter) sensor.label = Label::kEnd;  // Its power is the mean since the reading before.
  }
  for (const SensorOptions& sensor : options_.sensors) monitors_.emplace_back(sensor, options_);
  for (const OutsideOptions& source : options_.outside_forecasts)
    outside_.emplace_back(source, outside_sky(options_, source));
  for (const ForecastOptions& forecast : options_.forecasts)
    forecasters_.emplace_back(options_, forecast, reporting_, sink, outside_);
  for (Forecaster& forecaster : forecasters_) by_step_.push_back(&forecaster);
  std::ranges::stable_sort(by_step_, {}, &Forecaster::step);
  keep_outlook();
}

/// With the forecast that reaches furthest, of those that have the plant if any does.
void Site::keep_outlook() {
  const auto fitness = [&](const ForecastOptions& forecast) {
    const Forecaster& forecaster = forecasters_[&forecast - options_.forecasts.data()];
    return std::tuple(forecaster.has_plant(), forecaster.has_plant() || forecaster.has_sensors(),
                      forecast.horizons.back());
  };
  const auto best = std::ranges::max_element(options_.forecasts, {}, fitness);
  if (!std::get<1>(fitness(*best))) return;
  Forecaster& host = forecasters_[best - options_.forecasts.begin()];
  host.keep_outlook(options_, *best);
  outlook_ = host.outlook();
}

Verdict Site::add(Sample sample) {
  SensorMonitor& monitor = monitors_.at(sample.source.sensor);
  if (!monitor.convert(sample, now_)) return Verdict::kAccepted;
  Verdict verdict = monitor.check(sample, neighbours_);
  if (verdict == Verdict::kStuck && is_limited(sample.source.sensor, sample.value))
    verdict = Verdict::kAccepted;
  if (verdict == Verdict::kAccepted) verdict = admit(sample);
  if (verdict != Verdict::kAccepted && verdict != Verdict::kLate) refuse(sample, verdict);
  return verdict;
}

bool Site::is_limited(std::size_t meter, double value) const {
  const auto inverter =
      std::ranges::find(options_.inverters, options_.sensors[meter].id, &InverterOptions::meter);
  if (inverter == options_.inverters.end()) return false;
  double delivered = 0;
  for (std::size_t i = 0; i < monitors_.size(); ++i) {
    if (options_.sensors[i].quantity == Quantity::kPac)
      delivered += i == meter ? value : known_or(monitors_[i].last_value(), 0);
  }
  const auto is_near = [](double power, double cap) {
    return std::abs(power - cap) <= (1 - kNearLimit) * cap;
  };
  for (std::size_t i = 0; i < monitors_.size(); ++i) {
    const SensorOptions& sensor = options_.sensors[i];
    if (!is_limit(sensor.quantity)) continue;
    const bool own = sensor.id == inverter->limit;
    if (!own && !is_plant_limit(options_, sensor)) continue;
    const double last = monitors_[i].last_value();
    if (sensor.quantity == Quantity::kThrottled ? last > 0 : is_near(own ? value : delivered, last))
      return true;
  }
  return options_.export_limit && is_near(delivered, *options_.export_limit);
}

void Site::refuse(const Sample& sample, Verdict verdict) {
  const std::size_t sensor = sample.source.sensor;
  const bool is_misread = verdict == Verdict::kOutOfRange && monitors_[sensor].is_misread();
  const bool is_faulty = is_misread || verdict == Verdict::kStuck || verdict == Verdict::kDiscordant;
  // A faulty sensor still tells the time, which may be all that moves the data clock on.
  if (is_faulty && clock_ == Clock::kData) admit({sample.source, sample.time, kMissing});
  if (is_faulty || verdict == Verdict::kNoValue || verdict == Verdict::kOutOfRange) {
    for (Forecaster& forecaster : forecasters_) forecaster.withdraw(sensor, is_misread);
  }
  if (verdict == Verdict::kStuck) {
    for (Forecaster& forecaster : forecasters_) forecaster.excuse(sensor, sample.time);
  }
  reject(sensor, verdict);
}

Verdict Site::admit(const Sample& sample) {
  if (clock_ == Clock::kWall && sample.time > now_ + TickAssembler::kMaxLead) return Verdict::kAhead;
  if (clock_ != Clock::kData) return use(sample);

  Verdict verdict = Verdict::kHeld;
  jump_guard_.offer(
      sample,
      [&](const Sample& confirmed) {
        const Verdict result = use(confirmed);
        if (confirmed.source.sensor == sample.source.sensor && confirmed.time == sample.time)
          verdict = result;
      },
      [&](const Sample& refuted) { reject(refuted.source.sensor, Verdict::kAhead); });
  return verdict;
}

Verdict Site::use(const Sample& sample) {
  // Earlier ticks close before the sample goes in, and its own only after.
  const bool moves_clock = clock_ != Clock::kWall && sample.time > now_;
  advance(moves_clock ? sample.time - 1ms : now_);
  if (moves_clock) now_ = sample.time;
  if (!known(sample.value)) return Verdict::kNoValue;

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
  for (Forecaster* forecaster : by_step_) ticked_ = forecaster->advance(now_, input_ended) || ticked_;
}

void Site::learn() {
  if (!std::exchange(ticked_, false)) return;
  // Slower forecasts learn a little on each tick of the fastest, so that their own ticks do not spike.
  by_step_[0]->learn_all();
  for (Forecaster* forecaster : by_step_) forecaster->learn_some();
}

void Site::learn_all() {
  for (Forecaster& forecaster : forecasters_) forecaster.learn_all();
}

void Site::finish() {
  advance(now_, true);
  learn_all();
}

SiteStatus Site::status() const {
  SiteStatus status{.id = options_.id, .clock = now_};
  status.daylight = now_ != kNever && sun_at(options_.location, now_).apparent.up > kLowestScoredSun;
  status.sensors.reserve(monitors_.size());
  for (const SensorMonitor& monitor : monitors_) status.sensors.push_back(monitor.status(now_));
  for (const OutsideSource& source : outside_) status.outside_forecasts.push_back(source.status(now_));
  // The fastest forecast speaks for an inverter.
  for (const Forecaster* forecaster : by_step_) forecaster->collect_status(status);
  return status;
}

void Site::collect_scores(std::vector<SeriesScores>& scores) const {
  for (const Forecaster& forecaster : forecasters_) forecaster.collect_scores(scores);
}

void Site::clear_counts() {
  for (SensorMonitor& monitor : monitors_) monitor.clear_counts();
  for (OutsideSource& source : outside_) source.clear_counts();
  for (Forecaster& forecaster : forecasters_) forecaster.clear_counts();
}

void Site::persist(const Archive& archive) {
  introduce(options_, archive);
  std::vector<std::string> sensors;
  for (std::size_t i = 0; i < monitors_.size(); ++i) {
    const Archive own = archive.of(options_.sensors[i].id);
    monitors_[i].persist(own);
    own.recent().keep("neighbours", [&](Fields& io) { neighbours_.persist(i, io); });
    sensors.push_back(archive.label(options_.sensors[i].id));
  }
  for (OutsideSource& source : outside_) source.persist(archive.of(outside_name(source.options().id)));
  archive.recent().keep("clock", now_);
  jump_guard_.persist(archive.recent(), archive.recent().at(fingerprint(sensors)));
  for (std::size_t i = 0; i < forecasters_.size(); ++i)
    forecasters_[i].persist(
        archive.at("forecast").at(options_.forecasts[i].id).at(forecasters_[i].step() / 1s));
}

}  // namespace nowcastd
