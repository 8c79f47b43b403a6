#include "engine/ensemble/stage.hpp"

#include <utility>

namespace nowcastd {
namespace {

constexpr double kSin3 = 0.052336;  // Below 3° the index says more about the horizon than about clouds.
constexpr double kLeastBrightness = 0.01;  // Of a typical clear sky. Less is within a sensor's offset.
constexpr double kMostWeight = 10;         // So that a wrong rating cannot make one station count for all.

// The end of the warm-up.
constexpr TickNumber kLagTicks = 8;         // The prior can be relied on once its lags are real.
constexpr TickNumber kFirstFitTicks = 200;  // At fast steps the site's own models matter more.
constexpr double kGainFound = 2;            // Hours at full power, of a meter against the light.
constexpr Duration kGainSeen = 24h;         // Of daylight, for a meter with no light to compare it with.

// Input is out after this many ticks or this long, whichever comes first. One lost sample is no outage.
constexpr TickNumber kOutageTicks = 3;
constexpr Duration kOutage = 1min;
constexpr Duration kLongJump = 1h;  // After it, the last seconds and minutes were those of another sky.

constexpr Duration kShortestOutsideHorizon = 10min;  // Sooner, the sensors know all that a source does.

constexpr std::size_t kVariogramStations = 12;   // The cost grows with their square.
constexpr double kVariogramMemory = 5'000;       // Rows.
constexpr TickNumber kFastVariogramStride = 10;  // Neighbouring ticks show the same clouds.

std::vector<std::size_t> variogram_stations_of(const Layout& layout) {
  std::vector<std::size_t> largest = std::ranges::max(layout.pools(), {}, &std::vector<std::size_t>::size);
  std::ranges::stable_sort(largest, {},
                           [&](std::size_t i) { return distance(layout.stations[i].position, {}); });
  largest.resize(std::min<std::size_t>(largest.size(), kVariogramStations));
  return largest;
}

}  // namespace

Layout empty_layout(const SiteOptions& site, const ForecastOptions& forecast) {
  Layout layout{.step = forecast.step, .models = forecast.models};
  for (const Duration horizon : forecast.horizons) layout.horizons.push_back(horizon / forecast.step);
  for (const OutsideOptions& source : site.outside_forecasts) {
    if (source.is_light() && forecast.horizons.back() >= kShortestOutsideHorizon)
      layout.outside.push_back(source.id);
  }
  return layout;
}

Stage::Stage(Layout layout, const Reporting& reporting)
    : layout_(std::move(layout)),
      inputs_(layout_),
      ensemble_(layout_, reporting),
      variogram_stations_(variogram_stations_of(layout_)),
      anomalies_(variogram_stations_.size()),
      variogram_(layout_.positions(variogram_stations_), inputs_.variogram, kVariogramMemory) {
  for (std::size_t i = 0; i < layout_.stations.size(); ++i)
    tracks_.push_back({GapFiller(layout_, i), FeatureTracker(layout_.step)});
}

void Stage::begin(TickNumber tick, Time centre) {
  if (tick != inputs_.tick + 1) {
    for (StationView& view : inputs_.stations) view.history.interrupt();
  }
  if (layout_.is_fast() && inputs_.tick > 0 && (tick - inputs_.tick) * layout_.step > kLongJump) {
    for (Track& track : tracks_) track.features.restart();
  }
  inputs_.tick = tick;
  inputs_.centre = centre;
}

void Stage::measure(std::size_t station, const Measurement& measurement) {
  Track& track = tracks_[station];
  StationView& view = inputs_.stations[station];
  if (known(measurement.value)) last_input_ = inputs_.tick;
  has_had_input_ = has_had_input_ || known(measurement.value);
  if (known(measurement.value) && measurement.own) track.last_own = inputs_.tick;
  if (layout_.has_weather)
    track.features.add_air(measurement.humidity, measurement.temperature, view.features);
  for (std::size_t h = 0; h < view.ahead.size(); ++h) {
    if (view.ahead[h].reference > 0) view.usual_ahead[h] = track.profile.at(view.ahead[h].day_phase);
  }

  const double brightness = view.sky.reference / layout_.stations[station].typical;
  view.index = kMissing;
  view.weight = std::min(square(brightness), kMostWeight);
  track.lit = view.sky.height >= kSin3 && brightness > kLeastBrightness;
  if (!track.lit) return view.history.interrupt();
  view.usual = track.profile.at(view.sky.day_phase);
  if (layout_.has_diffuse && has_had_input_) track.features.add_diffuse(measurement.diffuse, view.features);
  if (measurement.rescaled) {
    view.history.interrupt();
    track.features.restart();
  }
  if (!known(measurement.value)) return;

  view.index = std::clamp(measurement.value / view.sky.reference, 0.0, kMaxIndex);
  const double newest = std::clamp(known_or(measurement.newest, view.index), 0.0, kMaxIndex);
  track.features.add_index(view.index, newest, std::min(measurement.roughness / view.sky.reference, 1.0),
                           view.features);
  if (view.history.current())
    track.profile.add(view.sky.day_phase, view.index, square(view.features[feature::kVariability2]),
                      layout_.step);
  view.climate.add(view.index, view.usual.clear, std::abs(view.features[feature::kPrevious]),
                   std::min(brightness, 1.0) * to_seconds(layout_.step) / to_seconds(1h));
  view.history.add_measured(view.index);
  view.trainable = true;
  view.imputation_sd = measurement.imputation_sd;
  view.climatology_share = 0;
  ++track.experience;
}

void Stage::finish() {
  if (!has_had_input_) return;
  features_learned_ = false;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (tracks_[i].lit && !known(view(i).index)) fill_gap(i);
  }
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (tracks_[i].lit) compare_with_neighbours(i);
  }
}

void Stage::predict() {
  read_outside();
  if (!has_had_input_) return ensemble_.assume_climate(inputs_);
  const auto active = [](const StationView& view) { return known(view.index) || view.light_ahead(); };
  const bool weather_goes_on = !layout_.instruments.empty() && !layout_.is_fast();
  if (weather_goes_on || std::ranges::any_of(inputs_.stations, active)) ensemble_.predict(inputs_);
}

bool Stage::learn_some() {
  if (std::exchange(features_learned_, true)) return ensemble_.learn_some(inputs_);
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (known(view(i).index)) tracks_[i].filler.learn(inputs_);
  }
  learn_variogram();
  return true;
}

void Stage::learn_variogram() {
  if (layout_.is_fast() && inputs_.tick % kFastVariogramStride != 0) return;
  std::ranges::transform(variogram_stations_, anomalies_.begin(), [&](std::size_t i) {
    return view(i).index - view(variogram_stations_[0]).usual.mean;
  });
  variogram_.learn(anomalies_, view(variogram_stations_[0]).weight);
  inputs_.variogram = variogram_.variogram();
}

void Stage::fill_gap(std::size_t station) {
  StationView& view = inputs_.stations[station];
  const GapFiller::Estimate estimate = tracks_[station].filler.estimate(inputs_);
  view.history.add_estimate(estimate.index);
  tracks_[station].features.add_index(estimate.index, estimate.index,
                                      square(view.features[feature::kRoughness]), view.features);
  view.trainable = false;
  view.imputation_sd = estimate.imputation_sd;
  view.climatology_share = estimate.climatology_share;
}

void Stage::compare_with_neighbours(std::size_t station) {
  StationView& view = inputs_.stations[station];
  const auto neighbours = tracks_[station].filler.neighbours();
  double mean = 0;
  double squares = 0;
  for (const Interpolator::Term& other : neighbours) {
    const double gap = inputs_.stations[other.station].history.latest() - view.history.latest();
    mean += gap / neighbours.size();
    squares += square(gap) / neighbours.size();
  }
  view.features[feature::kNeighbours] = mean;
  view.features[feature::kNeighbourSpread] = std::sqrt(std::max(squares - square(mean), 0.0));
}

void Stage::forecast_index(std::string_view model, std::size_t station, std::span<Distribution> ahead) {
  if (view(station).light_ahead()) ensemble_.forecast(model, inputs_, station, ahead);
}

void Stage::forecast(std::string_view model, std::size_t station, std::span<Distribution> ahead) {
  const StationView& view = inputs_.stations[station];
  forecast_index(model, station, ahead);
  for (std::size_t h = 0; h < ahead.size(); ++h)
    ahead[h] = ahead[h].scaled(view.ahead[h].reference, view.ahead[h].ceiling);
}

bool Stage::is_long_ago(TickNumber tick) const {
  const TickNumber missed = inputs_.tick - tick;
  return missed >= kOutageTicks || missed * layout_.step >= kOutage;
}

ForecastStatus Stage::status(std::size_t station) const {
  if (is_stale()) return ForecastStatus::kStale;
  if (is_long_ago(tracks_[station].last_own)) return ForecastStatus::kDegraded;
  return is_warm(station) ? ForecastStatus::kOk : ForecastStatus::kWarmingUp;
}

bool Stage::is_warm(std::size_t station) const {
  const TickNumber ticks = tracks_[station].experience;
  if (ticks >= kFirstFitTicks + layout_.horizons.back()) return true;
  const bool knows_gain = layout_.stations[station].quantity != Quantity::kPac ||
                          inputs_.stations[station].gain_evidence > kGainFound ||
                          ticks * layout_.step > kGainSeen;
  return !layout_.is_fast() && ticks >= kLagTicks && knows_gain;
}

void Stage::persist(const Archive& archive) {
  const StateScope scope = layout_.scope(archive);
  const Archive shared = scope.pool(layout_.targets());
  shared.keep("input", has_had_input_, inputs_.wind_from);
  archive.recent().keep("ticks", inputs_.tick, last_input_);
  archive.recent().keep("centre", inputs_.centre);
  for (auto& [source, tracker] : outside_)
    shared.of(outside_name(source->options().id)).keep("outside", tracker);
  variogram_.persist(scope.pool(variogram_stations_), scope.exactly(variogram_stations_));
  inputs_.variogram = variogram_.variogram();
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    Track& track = tracks_[i];
    StationView& seen = view(i);
    const Archive own = scope.station(i);
    own.keep("track", track.features, track.profile, track.experience);
    own.keep("view", seen.sky, seen.history, seen.features, seen.usual, seen.imputation_sd,
             seen.climatology_share, seen.trainable);
    own.keep("recent climate", seen.climate);
    own.recent().keep("last heard", track.last_own);
    track.filler.persist(scope);
  }
  ensemble_.persist(scope);
}

}  // namespace nowcastd
