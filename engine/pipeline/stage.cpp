#include "engine/pipeline/stage.hpp"

#include <utility>

namespace nowcastd {
namespace {

constexpr double kSin3 = 0.052336;  // Below 3° the index says more about the horizon than about clouds.
constexpr TickNumber kWarmUpTicks = 200;

std::vector<std::size_t> survey_of(const Layout& layout) {
  std::vector<std::size_t> largest = std::ranges::max(layout.pools(), {}, &std::vector<std::size_t>::size);
  std::ranges::stable_sort(largest, {},
                           [&](std::size_t i) { return distance(layout.stations[i].position, {}); });
  largest.resize(std::min<std::size_t>(largest.size(), 12));
  return largest;
}

}  // namespace

Layout empty_layout(const ForecastOptions& forecast) {
  Layout layout{.step = forecast.step, .models = forecast.models};
  for (const Duration horizon : forecast.horizons) layout.horizons.push_back(horizon / forecast.step);
  return layout;
}

Stage::Stage(Layout layout, const Reporting& reporting)
    : layout_(std::move(layout)),
      scene_(layout_),
      ensemble_(layout_, reporting),
      surveyed_(survey_of(layout_)),
      anomalies_(surveyed_.size()),
      variogram_(layout_.positions(surveyed_), scene_.variogram, 5'000) {
  for (std::size_t i = 0; i < layout_.stations.size(); ++i)
    tracks_.push_back({GapFiller(layout_, i), ClueTracker(layout_.step)});
}

void Stage::begin(TickNumber tick) {
  if (tick != scene_.tick + 1) {
    for (StationView& view : scene_.stations) view.history.interrupt();
  }
  scene_.tick = tick;
}

void Stage::measure(std::size_t station, const Measurement& measurement) {
  Track& track = tracks_[station];
  StationView& view = scene_.stations[station];
  if (known(measurement.value)) last_input_ = scene_.tick;
  has_had_input_ = has_had_input_ || known(measurement.value);
  if (known(measurement.value) && measurement.own) track.last_own = scene_.tick;
  if (layout_.has_weather) track.clues.add_air(measurement.humidity, measurement.temperature, view.clues);
  for (std::size_t h = 0; h < view.ahead.size(); ++h) {
    if (view.ahead[h].reference > 0) view.usual_ahead[h] = track.profile.at(view.ahead[h].day_phase);
  }

  const double brightness = view.sky.reference / layout_.stations[station].typical;
  view.index = kMissing;
  view.weight = std::min(square(brightness), 10.0);
  track.lit = view.sky.height >= kSin3 && brightness > 0.01;
  if (!track.lit) return view.history.interrupt();
  view.usual = track.profile.at(view.sky.day_phase);
  if (layout_.has_diffuse && has_had_input_) track.clues.add_diffuse(measurement.diffuse, view.clues);
  if (!known(measurement.value)) return;

  view.index = std::clamp(measurement.value / view.sky.reference, 0.0, kMaxIndex);
  const double newest = std::clamp(known_or(measurement.newest, view.index), 0.0, kMaxIndex);
  track.clues.add_index(view.index, newest, std::min(measurement.roughness / view.sky.reference, 1.0),
                        view.clues);
  if (view.history.current())
    track.profile.add(view.sky.day_phase, view.index, square(view.clues[clue::kUnrest2]), layout_.step);
  view.history.add_measured(view.index);
  view.instructive = true;
  view.doubt = measurement.doubt;
  view.blindness = 0;
  ++track.experience;
}

void Stage::finish() {
  if (!has_had_input_) return ensemble_.assume_climate(scene_);
  surveyed_tick_ = false;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (tracks_[i].lit && !known(view(i).index)) fill_gap(i);
  }
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (tracks_[i].lit) compare_with_neighbours(i);
  }
  const auto active = [](const StationView& view) { return known(view.index) || view.light_ahead(); };
  const bool weather_goes_on = !layout_.instruments.empty() && !layout_.is_fast();
  if (weather_goes_on || std::ranges::any_of(scene_.stations, active)) ensemble_.predict(scene_);
}

bool Stage::learn_some() {
  if (std::exchange(surveyed_tick_, true)) return ensemble_.learn_some(scene_);
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    if (known(view(i).index)) tracks_[i].filler.learn(scene_);
  }
  learn_variogram();
  return true;
}

void Stage::learn_variogram() {
  if (layout_.is_fast() && scene_.tick % 10 != 0) return;  // Neighbouring ticks show the same clouds.
  std::ranges::transform(surveyed_, anomalies_.begin(),
                         [&](std::size_t i) { return view(i).index - view(surveyed_[0]).usual.mean; });
  variogram_.learn(anomalies_, view(surveyed_[0]).weight);
  scene_.variogram = variogram_.variogram();
}

void Stage::fill_gap(std::size_t station) {
  StationView& view = scene_.stations[station];
  const GapFiller::Estimate estimate = tracks_[station].filler.estimate(scene_);
  view.history.add_estimate(estimate.index);
  tracks_[station].clues.add_index(estimate.index, estimate.index, square(view.clues[clue::kRoughness]),
                                   view.clues);
  view.instructive = false;
  view.doubt = estimate.doubt;
  view.blindness = estimate.blindness;
}

void Stage::compare_with_neighbours(std::size_t station) {
  StationView& view = scene_.stations[station];
  const auto neighbours = tracks_[station].filler.neighbours();
  double mean = 0;
  double squares = 0;
  for (const Interpolator::Term& other : neighbours) {
    const double gap = scene_.stations[other.station].history.latest() - view.history.latest();
    mean += gap / neighbours.size();
    squares += square(gap) / neighbours.size();
  }
  view.clues[clue::kNeighbours] = mean;
  view.clues[clue::kPatchiness] = std::sqrt(std::max(squares - square(mean), 0.0));
}

void Stage::forecast_index(std::string_view model, std::size_t station, std::span<Distribution> ahead) {
  if (view(station).light_ahead()) ensemble_.forecast(model, scene_, station, ahead);
}

void Stage::forecast(std::string_view model, std::size_t station, std::span<Distribution> ahead) {
  const StationView& view = scene_.stations[station];
  forecast_index(model, station, ahead);
  for (std::size_t h = 0; h < ahead.size(); ++h)
    ahead[h] = ahead[h].scaled(view.ahead[h].reference, view.ahead[h].ceiling);
}

bool Stage::is_long_ago(TickNumber tick) const {
  const TickNumber missed = scene_.tick - tick;
  return missed >= 3 || missed * layout_.step >= 1min;
}

ForecastStatus Stage::status(std::size_t station) const {
  if (is_stale()) return ForecastStatus::kStale;
  if (is_long_ago(tracks_[station].last_own)) return ForecastStatus::kDegraded;
  return tracks_[station].experience < kWarmUpTicks + layout_.horizons.back() ? ForecastStatus::kWarmingUp
                                                                              : ForecastStatus::kOk;
}

void Stage::persist(const Archive& archive) {
  const Filing filing(archive, layout_);
  const Archive shared = filing.pool(layout_.targets());
  shared.keep("input", has_had_input_, scene_.wind_from);
  archive.recent().keep("ticks", scene_.tick, last_input_);
  variogram_.persist(filing.pool(surveyed_), filing.exactly(surveyed_));
  scene_.variogram = variogram_.variogram();
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    Track& track = tracks_[i];
    StationView& seen = view(i);
    const Archive own = filing.station(i);
    own.keep("track", track.clues, track.profile, track.experience);
    own.keep("view", seen.sky, seen.history, seen.clues, seen.usual, seen.doubt, seen.blindness,
             seen.instructive);
    own.recent().keep("last heard", track.last_own);
    track.filler.persist(filing);
  }
  ensemble_.persist(filing);
}

}  // namespace nowcastd
