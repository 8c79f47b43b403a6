#include "engine/pipeline/point_stage.hpp"

#include "engine/models/advection/advection.hpp"
#include "engine/samples/sensor_sky.hpp"

namespace nowcastd {
namespace {

// The feedback on the widening, which is a factor on the kriging variance.
constexpr double kGain = 0.03;     // Per miss of all held-out sensors: it settles within a few hundred ticks.
constexpr double kMissRate = 0.2;  // Outside P10 to P90.
constexpr double kMostWidening = 20;
constexpr double kMostNarrowing = 0.3;  // Below 0 it is a share of the stations' own width.

// The field's standard deviation, as an index: a calm sky's, and shares of what the stations show.
constexpr double kCalmVariability = 0.03;
constexpr double kNeighbourSpreadShare = 0.5;
constexpr double kRecentRangeShare = 0.3;

void apply_widening(double widening, double sd, Distribution& forecast) {
  if (widening >= 0) return forecast.widen(std::sqrt(widening) * sd);
  const double median = forecast.knots[Distribution::kMedian];
  for (double& knot : forecast.knots) knot = mix(knot, median, -widening);
}

}  // namespace

PointStage::PointStage(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
                       IrradianceStage& sensors, SiteField* field)
    : sensors_(&sensors),
      widening_(forecast.horizons.size(), 1),
      skies_(widening_.size()),
      ahead_(widening_.size()),
      part_(widening_.size()) {
  const Layout& layout = sensors.stage().layout();
  for (std::size_t i = 0; i < site.points.size(); ++i) {
    const Offset& position = layout.points[i].position;
    const std::vector<std::size_t> stations = layout.targets_near(position, Quantity::kGhi);
    points_.push_back({{Interpolator(layout, stations, position), stations[0], {field, site.points[i].id}},
                       sensor_sky({.location = site.points[i].location}, site.atmosphere, forecast.step,
                                  forecast.horizons.back())});
    for (const std::string& model : reporting.models)
      outputs_.emplace_back(i, series_of(site, forecast, site.points[i].id, model, Quantity::kGhi));
  }

  for (const std::size_t sensor : held_out_sensors(site, forecast.step)) {
    const std::string& id = site.sensors[sensor].id;
    const std::size_t station =
        std::ranges::find(layout.stations, id, &Station::id) - layout.stations.begin();
    const Offset& position = layout.stations[station].position;
    std::vector<std::size_t> others = layout.targets_near(position, Quantity::kGhi);
    std::erase(others, station);
    HeldOut& held_out = held_out_.emplace_back(
        HeldOut{{Interpolator(layout, others, position), others[0], {field, held_out_id(id)}}, station});
    for (const TickNumber horizon : layout.horizons)
      held_out.backlogs.emplace_back(horizon, layout.thinning(horizon, station));
  }
}

void PointStage::update() {
  for (Point& point : points_) point.spot.interpolator.update(sensors_->stage().inputs());
  if (!sensors_->stage().has_had_input()) return;
  for (HeldOut& held_out : held_out_) check(held_out);
}

void PointStage::check(HeldOut& held_out) {
  const ModelInputs& inputs = sensors_->stage().inputs();
  const StationView& view = inputs.stations[held_out.station];
  held_out.spot.interpolator.update(inputs);
  for (std::size_t h = 0; h < widening_.size(); ++h) {
    const Interval* issued = held_out.backlogs[h].due(inputs.tick);
    if (issued != nullptr && known(view.index) && view.sky.height > kLowestScoredSun) {
      const double missed = view.index < issued->p10 || issued->p90 < view.index ? 1 : 0;
      widening_[h] =
          std::clamp(widening_[h] + kGain / held_out_.size() * (missed - kMissRate) * (1 + widening_[h]),
                     -kMostNarrowing, kMostWidening);
    }
    if (Interval* kept = view.ahead[h].reference > 0 ? held_out.backlogs[h].issue(inputs.tick) : nullptr) {
      const Distribution forecast = with_field(held_out.spot, h, kriged(held_out.spot, h));
      *kept = {forecast.knots[Distribution::kP10], forecast.knots[Distribution::kP90]};
    }
  }
}

Distribution PointStage::kriged(const Spot& spot, std::size_t horizon) const {
  Distribution sum;
  for (const auto& [station, weight] : spot.interpolator.terms())
    sum.add(sensors_->stage().ensemble().forecasts(station)[horizon], weight);
  return sum;
}

/// The kriging variance is a share of the field's, which the sky's variability in time and space stand for.
Distribution PointStage::widened(const Spot& spot, std::size_t horizon, Distribution forecast) const {
  const ModelInputs& inputs = sensors_->stage().inputs();
  const double variability = spot.interpolator.interpolate([&](std::size_t station) {
    const Features& features = inputs.stations[station].features;
    return kCalmVariability + kNeighbourSpreadShare * features[feature::kNeighbourSpread] +
           kRecentRangeShare * std::abs(features[feature::kHighest] - features[feature::kLowest]);
  });
  std::ranges::sort(forecast.knots);  // Kriging weights can be negative.
  apply_widening(widening_[horizon], std::sqrt(spot.interpolator.variance()) * std::abs(variability),
                 forecast);
  return forecast;
}

Distribution PointStage::with_field(const Spot& spot, std::size_t horizon, Distribution forecast) const {
  if (!spot.link.current()) return widened(spot, horizon, forecast);
  const double mean = spot.link.mean(sensors_->stage().layout().horizons[horizon]);
  std::ranges::sort(forecast.knots);
  for (double& knot : forecast.knots) knot += mean - forecast.mean;
  forecast.mean = mean;
  apply_widening(widening_[horizon], spot.link.sd(), forecast);
  return forecast;
}

void PointStage::forecast(std::string_view model, std::size_t point) {
  Stage& stage = sensors_->stage();
  const Spot& spot = points_[point].spot;
  if (stage.ensemble().forecast_point(model, point, ahead_)) return;
  std::ranges::fill(ahead_, Distribution{});
  for (const auto& [station, weight] : spot.interpolator.terms()) {
    stage.forecast_index(model, station, part_);
    for (std::size_t h = 0; h < ahead_.size(); ++h) ahead_[h].add(part_[h], weight);
  }
  const bool uses_field = model == kEnsemble || model == Advection::kind().name;
  for (std::size_t h = 0; h < ahead_.size(); ++h)
    ahead_[h] = uses_field ? with_field(spot, h, ahead_[h]) : widened(spot, h, ahead_[h]);
}

void PointStage::issue(bool wanted, const ForecastSink& sink) {
  if (!wanted) return;  // A point has no truth to be scored against.
  const Stage& stage = sensors_->stage();
  for (SeriesOutput& output : outputs_) {
    Point& point = points_[output.station()];
    forecast(output.series().model, output.station());
    for (std::size_t h = 0; h < ahead_.size(); ++h) {
      skies_[h] = point.sky.over(sensors_->cadence(point.spot.nearest).window(output.series().horizons[h]));
      ahead_[h] = ahead_[h].scaled(skies_[h].reference, skies_[h].ceiling);
    }
    ForecastStatus status = ForecastStatus::kStale;
    for (const auto& term : point.spot.interpolator.terms())
      status = std::min(status, stage.status(term.station));
    output.pass({.tick = stage.inputs().tick, .status = status, .skies = skies_, .ahead = ahead_}, sink);
  }
}

void PointStage::persist(const Archive& archive) {
  const Layout& layout = sensors_->stage().layout();
  const StateScope scope = layout.scope(archive);
  const std::vector<std::size_t> stations = layout.targets_near({}, Quantity::kGhi);
  for (std::size_t h = 0; h < widening_.size(); ++h) {
    scope.horizon(h).pool(stations).keep("widening", widening_[h]);
    for (HeldOut& held_out : held_out_)
      scope.horizon(h).station(held_out.station).recent().keep("probe", held_out.backlogs[h]);
  }
}

}  // namespace nowcastd
