#include "engine/power/ramp_risk.hpp"

namespace nowcastd {
namespace {

constexpr Duration kLongestDay = 20h;  // A longer horizon is taken to span a night.
constexpr double kMostWeight = 10;     // As for the stage's own forecasts.
constexpr Duration kLongestStraight =
    15min;  // Over longer, the clear sky bends too much for a straight line.
constexpr std::int64_t kEnergyInstants = 24;  // At which the clear sky is then taken.
constexpr double kDarkShare =
    0.02;  // Of the capacity. Ends with less say nothing, and a usual sky is assumed.

/// What the calibrator is shown of the stage's own forecasts, each less the latest index.
std::vector<std::string> term_names(const Layout& layout) {
  std::vector<std::string> names{"end mean",    "end p10",    "end p50",  "end p90",
                                 "sooner mean", "sooner p10", "next mean"};
  if (layout.in_field()) names.emplace_back("field lowest");
  return names;
}

/// The lowest index that the cloud field expects on the way to a horizon. Missing without a field.
double lowest_in_field(const StationView& view, const Layout& layout, TickNumber ticks) {
  const std::size_t count =
      std::ranges::upper_bound(layout.field_horizons, ticks) - layout.field_horizons.begin();
  return count > 0 ? std::ranges::min(Values(view.field_path).first(count)) : kMissing;
}

double power_now(const StationView& view) { return view.history.latest() * view.sky.reference; }

/// The least clear-sky power on the way to a horizon: at one of its ends, unless a night lies between.
double floor_of(const StationView& view, std::size_t horizon, Duration ahead) {
  const Sky& then = view.ahead[horizon];
  const bool over_night = then.day_phase < view.sky.day_phase || ahead > kLongestDay;
  return view.history.current() && !over_night ? std::min(view.sky.reference, then.reference) : 0;
}

void keep_below(Distribution& lower, const Distribution& upper) {
  lower.mean = std::min(lower.mean, upper.mean);
  std::ranges::transform(lower.knots, upper.knots, lower.knots.begin(),
                         [](double a, double b) { return std::min(a, b); });
}

}  // namespace

RampRisk::RampRisk(const Stage& stage, const RampOptions& options, std::vector<SkyCurve> courses)
    : stage_(&stage),
      options_(options),
      courses_(std::move(courses)),
      windows_(courses_.size(), RollingWindow(stage.layout().horizons.back())),
      lowest_(courses_.size(), stage.layout().horizons.size()) {
  for (std::size_t h = 0; (options.minimum || options.drop) && h < lowest_.columns(); ++h) {
    const LearningPace pace(stage.layout(), stage.layout().targets(), h);
    Horizon& horizon = horizons_.emplace_back(Horizon{Calibrator(pace, term_names(stage.layout()))});
    situation_ = horizon.calibrator.blank_case();
    for (std::size_t station = 0; station < courses_.size(); ++station)
      horizon.floors.emplace_back(pace.horizon, pace.thinning(station));
  }
}

void RampRisk::update() {
  const ModelInputs& inputs = stage_->inputs();
  for (std::size_t station = 0; station < windows_.size(); ++station) {
    windows_[station].add(inputs.tick,
                          inputs.stations[station].index * inputs.stations[station].sky.reference);
    const CalibrationInputs features(inputs.stations[station]);
    for (std::size_t h = 0; h < horizons_.size(); ++h) predict(station, h, features);
  }
}

void RampRisk::learn() {
  for (std::size_t station = 0; station < windows_.size(); ++station) {
    for (std::size_t h = 0; h < horizons_.size(); ++h) learn(station, h);
  }
}

void RampRisk::learn(std::size_t station, std::size_t horizon) {
  const TickNumber tick = stage_->inputs().tick;
  const TickNumber ticks = stage_->layout().horizons[horizon];
  const StationView& view = stage_->inputs().stations[station];
  auto& [calibrator, floors] = horizons_[horizon];
  if (const double* floor = floors[station].due(tick)) {
    const double weight = std::min(square(*floor / stage_->layout().stations[station].typical), kMostWeight);
    const double outcome = windows_[station].lowest(ticks) / *floor;
    calibrator.learn(tick, station, known(outcome) ? std::min(outcome, kMaxIndex) : kMissing, weight,
                     view.sky);
  }
}

void RampRisk::predict(std::size_t station, std::size_t horizon, const CalibrationInputs& features) {
  const TickNumber tick = stage_->inputs().tick;
  const TickNumber ticks = stage_->layout().horizons[horizon];
  const StationView& view = stage_->inputs().stations[station];
  auto& [calibrator, floors] = horizons_[horizon];
  Distribution& lowest = lowest_[station][horizon] = {};
  const Sky& then = view.ahead[horizon];
  const Distribution& end = stage_->ensemble().forecasts(station)[horizon];
  const double floor = floor_of(view, horizon, ticks * stage_->layout().step);
  if (ticks == 1) lowest = end.scaled(then.reference, then.ceiling);
  if (ticks == 1 || floor <= 0) return;

  const double latest = view.history.latest();
  const double on_the_way = known_or(lowest_in_field(view, stage_->layout(), ticks), latest);
  const double guess =
      std::min({latest, on_the_way, (end.knots[Distribution::kP10] + end.knots[Distribution::kMedian]) / 2});
  const Distribution& sooner = stage_->ensemble().forecasts(station)[horizon == 0 ? 0 : horizon - 1];
  const std::array views{end.mean,
                         end.knots[Distribution::kP10],
                         end.knots[Distribution::kMedian],
                         end.knots[Distribution::kP90],
                         sooner.mean,
                         sooner.knots[Distribution::kP10],
                         stage_->ensemble().forecasts(station)[0].mean,
                         on_the_way};
  std::array<float, views.size()> terms{};
  std::ranges::transform(views, terms.begin(), [&](double index) { return index - latest; });
  const std::size_t named = terms.size() - (stage_->layout().in_field() ? 0 : 1);
  features.complete(view, horizon, guess, std::span(terms).first(named), situation_);
  lowest = calibrator.predict(tick, station, view, situation_, {}, then.ceiling / floor)
               .scaled(floor, then.ceiling);
  if (double* kept = floors[station].issue(tick)) *kept = floor;
}

void RampRisk::assess(std::size_t station, std::span<const Distribution> ahead, double outage,
                      std::span<Ramp> ramps) {
  const StationView& view = stage_->inputs().stations[station];
  const std::vector<TickNumber>& horizons = stage_->layout().horizons;
  const double now = power_now(view) * (1 - outage);
  for (std::size_t h = 0; h < ramps.size(); ++h) {
    Ramp& ramp = ramps[h];
    ramp.minimum = lowest_[station][h].scaled(1 - outage, kInfinity);
    keep_below(ramp.minimum, ahead[h]);
    if (h > 0) keep_below(ramp.minimum, ramps[h - 1].minimum);
    if (options_.drop)
      ramp.drop_probability = ramp.minimum.probability_below(now - *options_.drop * view.sky.ceiling);
    if (!options_.energy) continue;
    ramp.energy = h == 0 ? energy_between(station, 0, horizons[0], now, ahead[0].mean)
                         : ramps[h - 1].energy + energy_between(station, horizons[h - 1], horizons[h],
                                                                ahead[h - 1].mean, ahead[h].mean);
  }
}

/// Over the ticks after `from` up to `to`, in Wh. The index runs straight, and the clear sky gives the curve.
double RampRisk::energy_between(std::size_t station, TickNumber from, TickNumber to, double power_from,
                                double power_to) {
  const Duration step = stage_->layout().step;
  const Duration length = (to - from) * step;
  const double late_share = (to - from + 1.0) / (2.0 * (to - from));
  double power = mix(power_from, power_to, late_share);
  if (length > kLongestStraight && to - from > 1) {
    SkyCurve& course = courses_[station];
    const Time start = end_of(stage_->inputs().tick + from, step);
    const double at_ends =
        mix(course.at(start - step / 2).clear, course.at(start + length - step / 2).clear, late_share);
    const Sky between = course.over({start + length / 2, length, kEnergyInstants});
    const double hidden = kDarkShare * between.ceiling;
    power = std::min(between.clear * (power + Usual{}.mean * hidden) / (at_ends + hidden), between.ceiling);
  }
  return power * to_seconds(length) / 3600;
}

void RampRisk::persist(const Archive& archive) {
  const StateScope scope = stage_->layout().scope(archive);
  for (std::size_t h = 0; h < horizons_.size(); ++h)
    horizons_[h].calibrator.persist(scope.horizon(h), stage_->layout().targets(), Subject::kLowestPower);
  for (std::size_t station = 0; station < windows_.size(); ++station) {
    scope.station(station).recent().keep("trail", windows_[station]);
    for (std::size_t h = 0; h < horizons_.size(); ++h)
      scope.horizon(h).station(station).recent().keep("floors", horizons_[h].floors[station]);
  }
}

}  // namespace nowcastd
