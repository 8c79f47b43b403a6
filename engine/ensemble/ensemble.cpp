#include "engine/ensemble/ensemble.hpp"

#include "engine/ensemble/case_description.hpp"

namespace nowcastd {

Ensemble::Ensemble(const Layout& layout, const Reporting& reporting)
    : means_only_(reporting.means_only),
      climates_(layout.stations.size(), Climatology(layout.step)),
      descriptions_(layout.stations.size()),
      forecasts_(layout.stations.size(), layout.horizons.size()) {
  const auto joins = [&](const ModelKind& kind) {
    return kind.joins_ensemble(layout) && std::ranges::count(layout.models.leave_out, kind.name) == 0;
  };
  for (const ModelKind& kind : model_catalogue()) {
    if (joins(kind)) members_.emplace_back(kind, layout);
  }
  if (joins(guidance_model())) members_.insert(members_.begin() + 1, Member(guidance_model(), layout));
  combined_ = members_.size();
  for (const ModelKind& kind : model_catalogue()) {
    if (!joins(kind) && std::ranges::count(reporting.models, kind.name) > 0)
      members_.emplace_back(kind, layout);
  }
  for (const std::vector<std::size_t>& pool : layout.pools()) {
    for (std::size_t h = 0; h < layout.horizons.size(); ++h) {
      const LearningPace pace(layout, pool, h);
      Blend& blend = blends_.emplace_back(Blend{h, pool, {}, Calibrator(pace)});
      for (const std::size_t station : pool) blend.combiners.emplace_back(pace, station, h, combined());
    }
  }
}

void Ensemble::predict(const Scene& scene) {
  for (Member& member : members_) member.predict(scene);
  for (std::size_t i = 0; i < climates_.size(); ++i) descriptions_[i] = CaseDescription(scene.stations[i]);
  for (Blend& blend : blends_) predict(scene, blend);
  lessons_left_ = members_.size() + blends_.size();
}

void Ensemble::assume_climate(const Scene& scene) {
  for (std::size_t station = 0; station < scene.stations.size(); ++station) {
    Distribution usual;
    climates_[station].widen(usual, 0, 1);
    std::ranges::fill(forecasts_[station], usual);
  }
}

bool Ensemble::learn_some(const Scene& scene) {
  if (lessons_left_ == 0) return false;
  if (--lessons_left_ >= blends_.size()) {
    members_[lessons_left_ - blends_.size()].learn(scene);
  } else {
    learn(scene, blends_[lessons_left_]);
  }
  for (std::size_t i = 0; lessons_left_ == 0 && i < climates_.size(); ++i)
    climates_[i].add(scene.stations[i].index);
  return true;
}

void Ensemble::learn(const Scene& scene, Blend& blend) {
  for (std::size_t i = 0; i < blend.stations.size(); ++i) {
    const StationView& view = scene.stations[blend.stations[i]];
    blend.combiners[i].learn(scene);
    blend.calibrator.learn(scene.tick, i, view.index, view.weight, view.sky);
  }
}

void Ensemble::predict(const Scene& scene, Blend& blend) {
  for (std::size_t i = 0; i < blend.stations.size(); ++i) {
    const std::size_t station = blend.stations[i];
    const StationView& view = scene.stations[station];
    const Sky& then = view.ahead[blend.horizon];
    if (then.reference <= 0) continue;
    const Combiner::Combination combination = blend.combiners[i].predict(scene, combined());
    const QuantileNetwork::Case situation =
        descriptions_[station].complete(view, blend.horizon, combination.mean, combination.opinions);
    Distribution& forecast = forecasts_[station][blend.horizon];
    forecast = blend.calibrator.predict(scene.tick, i, view, situation,
                                        std::min(then.ceiling / then.reference, kMaxIndex));
    if (view.doubt > 0) climates_[station].widen(forecast, view.doubt, view.blindness);
  }
}

void Ensemble::forecast(std::string_view model, const Scene& scene, std::size_t station,
                        std::span<Distribution> ahead) {
  const auto member = std::ranges::find(members_, model, [](const Member& one) { return one.kind().name; });
  if (member == members_.end()) {
    std::ranges::copy(forecasts_[station], ahead.begin());
  } else if (std::ranges::count(means_only_, model) > 0) {
    std::ranges::transform(member->predictions(station), ahead.begin(),
                           [](const Prediction& then) { return Distribution::normal(then.mean, 0); });
  } else {
    member->forecast(scene, station, ahead);
  }
}

bool Ensemble::forecast_point(std::string_view model, std::size_t point,
                              std::span<Distribution> ahead) const {
  return std::ranges::any_of(members_, [&](const Member& member) {
    return member.kind().name == model && member.model().forecast_point(point, ahead);
  });
}

double Ensemble::forecast_weather(std::size_t instrument, std::size_t horizon) const {
  double value = kMissing;
  for (const Member& member : combined())
    value = known_or(value, member.model().forecast_weather(instrument, horizon));
  return value;
}

void Ensemble::describe(Findings& findings) const {
  for (const Member& member : members_) member.model().describe(findings);
}

std::uint64_t Ensemble::resets() const {
  std::uint64_t sum = 0;
  for (const Member& member : members_) sum += member.resets();
  return sum;
}

void Ensemble::clear_counts() {
  for (Member& member : members_) member.clear_counts();
}

std::vector<ModelWeight> Ensemble::weights(std::size_t station) const {
  std::vector<ModelWeight> found;
  for (const Member& member : combined()) found.push_back({member.kind().name});
  for (const Blend& blend : blends_) {
    const auto seat = std::ranges::lower_bound(blend.stations, station);
    if (seat == blend.stations.end() || *seat != station) continue;
    const std::vector<double> weights = blend.combiners[seat - blend.stations.begin()].weights(combined());
    for (std::size_t i = 0; i < found.size(); ++i) found[i].by_horizon.push_back(weights[i]);
  }
  return found;
}

void Ensemble::persist(const Filing& filing) {
  for (Member& member : members_) member.persist(filing);
  for (std::size_t i = 0; i < climates_.size(); ++i) filing.station(i).keep("climate", climates_[i]);
  for (Blend& blend : blends_) {
    const Filing horizon = filing.horizon(blend.horizon);
    blend.calibrator.persist(horizon, blend.stations);
    for (std::size_t i = 0; i < blend.stations.size(); ++i) {
      const Archive own = horizon.station(blend.stations[i]);
      blend.combiners[i].persist(own, combined());
      own.keep("forecast", forecasts_[blend.stations[i]][blend.horizon]);
    }
  }
}

}  // namespace nowcastd
