#include "engine/ensemble/ensemble.hpp"

#include "engine/models/physical_forecast/physical_forecast.hpp"

namespace nowcastd {
namespace {

constexpr Duration kShiftMemory = 10min;  // Longer than a cloud, and shorter than a spell of clipping.

/// At fast steps the prior has seen only broken skies, and expects the sun back under any cloud. So the
/// change that it expects is held to so many standard deviations of the index over the last hour or two.
constexpr double kMostPriorChange = 1.5;

/// Limits how far the mean and the median lie from `start`. The widths stay.
Distribution with_change_limited(Distribution forecast, double start, double limit) {
  const auto limited = [&](double value) { return std::clamp(value, start - limit, start + limit); };
  const double median = forecast.knots[Distribution::kMedian];
  for (double& knot : forecast.knots) knot += limited(median) - median;
  forecast.mean = limited(forecast.mean);
  return forecast;
}

/// A sum of parts has heard the outside forecasts through them.
bool is_corrected(const Layout& layout) { return !layout.outside.empty() && !layout.sums_parts; }

}  // namespace

Ensemble::Ensemble(const Layout& layout, const Reporting& reporting, std::span<const ModelKind> catalogue)
    : layout_(&layout),
      training_(reporting.training),
      catalogue_(catalogue),
      subject_(layout.guided ? Subject::kGuided : Subject::kUnguided),
      keeps_mean_(layout.sums_parts && !layout.sum_is_capped),
      terms_(catalogue, layout.guided,
             is_corrected(layout) ? OutsideCorrection::term_names() : std::vector<std::string>()),
      means_only_(reporting.means_only),
      combination_{.terms = std::vector<float>(terms_.size())},
      climates_(layout.stations.size(), Climatology(layout.step)),
      features_(layout.stations.size()),
      prior_sums_(layout.stations.size()),
      forecasts_(layout.stations.size(), layout.horizons.size()) {
  const auto joins = [&](const ModelKind& kind) {
    return kind.joins_ensemble != nullptr && (kind.serves_guided || !layout.guided) &&
           kind.joins_ensemble(layout) && std::ranges::count(layout.models.leave_out, kind.name) == 0;
  };
  const auto is_reported = [&](const ModelKind& kind) {
    return std::ranges::count(reporting.models, kind.name) > 0;
  };
  for (const ModelKind& kind : catalogue) {
    if (joins(kind)) members_.emplace_back(kind, layout, is_reported(kind));
  }
  if (joins(PhysicalForecast::kind()))
    members_.insert(members_.begin() + 1, Member(PhysicalForecast::kind(), layout));
  combined_ = members_.size();
  for (const ModelKind& kind : catalogue) {
    if (!joins(kind) && is_reported(kind)) members_.emplace_back(kind, layout, true);
  }

  for (const std::vector<std::size_t>& pool : layout.pools()) {
    for (std::size_t h = 0; h < layout.horizons.size(); ++h) {
      const LearningPace pace(layout, pool, h);
      Blend& blend = blends_.emplace_back(Blend{h, pool, {}, Calibrator(pace, terms_.names())});
      for (const std::size_t station : pool)
        blend.combiners.emplace_back(pace, station, h, combined(), terms_);
      situation_ = blend.calibrator.blank_case();
      if (is_corrected(layout)) blend.outside.emplace(pace, h, layout.outside.size());
      if (pace.follows_field) blend.usual_shift.emplace(1.0 + kShiftMemory / layout.step, 0, kInfinity);
    }
  }
}

void Ensemble::predict(const ModelInputs& inputs) {
  for (Member& member : members_) member.predict(inputs);
  if (training_ != nullptr) training_->observe(*layout_, inputs);
  for (std::size_t i = 0; i < climates_.size(); ++i) {
    features_[i] = CalibrationInputs(inputs.stations[i]);
    if (layout_->sums_parts) continue;
    prior_case_.describe_station(*layout_, i, inputs.stations[i], PriorCase::Help::kModels);
    prior_sums_[i] = prior().sum_station(prior_case_);
  }
  for (Blend& blend : blends_) predict(inputs, blend);
  updates_left_ = members_.size() + blends_.size();
}

void Ensemble::assume_climate(const ModelInputs& inputs) {
  for (std::size_t station = 0; station < inputs.stations.size(); ++station) {
    Distribution usual;
    climates_[station].widen(usual, 0, 1);
    std::ranges::fill(forecasts_[station], usual);
  }
}

bool Ensemble::learn_some(const ModelInputs& inputs) {
  if (updates_left_ == 0) return false;
  if (--updates_left_ >= blends_.size()) {
    members_[updates_left_ - blends_.size()].learn(inputs);
  } else {
    learn(inputs, blends_[updates_left_]);
  }
  for (std::size_t i = 0; updates_left_ == 0 && i < climates_.size(); ++i)
    climates_[i].add(inputs.stations[i].index);
  return true;
}

void Ensemble::learn(const ModelInputs& inputs, Blend& blend) {
  for (std::size_t i = 0; i < blend.stations.size(); ++i) {
    const StationView& view = inputs.stations[blend.stations[i]];
    blend.combiners[i].learn(inputs);
    if (blend.outside) blend.outside->learn(inputs.tick, i, view);
    blend.calibrator.learn(inputs.tick, i, view.index, view.weight, view.sky);
  }
}

void Ensemble::predict(const ModelInputs& inputs, Blend& blend) {
  double shift = 0;
  for (std::size_t i = 0; i < blend.stations.size(); ++i) {
    const std::size_t station = blend.stations[i];
    const StationView& view = inputs.stations[station];
    const Sky& then = view.ahead[blend.horizon];
    if (then.reference <= 0) continue;
    blend.combiners[i].predict(inputs, combined(), combination_);
    if (blend.outside)
      combination_.mean =
          blend.outside->correct(inputs, i, view, combination_.mean,
                                 std::span(combination_.terms).last<OutsideCorrection::kTerms>());
    features_[station].complete(view, blend.horizon, combination_.mean, combination_.terms, situation_);
    Distribution& forecast = forecasts_[station][blend.horizon];
    const OutsideView& outside = inputs.merged_outside[blend.horizon];
    const Distribution prior = layout_->sums_parts ? view.summed[blend.horizon] : ask_prior(inputs, blend, i);
    forecast = blend.calibrator.predict(inputs.tick, i, view, situation_,
                                        {has_lags(view) ? &prior : nullptr, outside.trust},
                                        std::min(then.ceiling / then.reference, kMaxIndex));
    if (view.history.current()) shift += (forecast.mean - combination_.mean) / blend.stations.size();
    if (view.imputation_sd > 0)
      climates_[station].widen(forecast, view.imputation_sd, view.climatology_share);
    if (keeps_mean_) forecast.mean = combination_.mean;
  }
  if (blend.usual_shift) hold_common_shift(inputs, blend, shift);
}

/// Seconds ahead, the prior is no better than persistence until it has seen how the sky moves.
bool Ensemble::has_lags(const StationView& view) const {
  return !layout_->is_fast() ||
         view.climate.hours() * to_seconds(1h) > History::kLogDepth * to_seconds(layout_->step);
}

Distribution Ensemble::ask_prior(const ModelInputs& inputs, const Blend& blend, std::size_t member) {
  const std::size_t station = blend.stations[member];
  const StationView& view = inputs.stations[station];
  LocalForecast local{.mean = combination_.mean,
                      .lead = members_[0].predictions(station)[blend.horizon].mean};
  blend.calibrator.blend().recall(member, local);
  const std::size_t h = blend.horizon;
  const PriorCase::Target target{static_cast<double>(layout_->horizons[h]), view.ahead[h],
                                 view.usual_ahead[h], inputs.merged_outside[h]};
  prior_case_.describe_horizon(*layout_, h, view, target, local);
  if (training_ != nullptr && view.trainable)
    training_->record(*layout_, station, h, view, target, prior_case_);
  const Distribution prior_forecast = prior().predict(prior_case_, prior_sums_[station]);
  if (!layout_->is_fast() || !view.history.current()) return prior_forecast;
  return with_change_limited(prior_forecast, prior_case_.start,
                             kMostPriorChange * view.climate.over(0).deviation);
}

/// The calibrator takes each station for a case of its own, so it is soon sure of itself. Of what moves all
/// of them at once it has seen only one case a tick, and the plant would inherit every such error whole. So a
/// common shift stands only as far as it lasts.
void Ensemble::hold_common_shift(const ModelInputs& inputs, Blend& blend, double shift) {
  blend.usual_shift->add(shift);
  const double passing = (shift - blend.usual_shift->value()) * (1 - 1.0 / blend.stations.size());
  for (const std::size_t station : blend.stations) {
    double& mean = forecasts_[station][blend.horizon].mean;
    const StationView& view = inputs.stations[station];
    if (view.history.current() && view.ahead[blend.horizon].reference > 0)
      mean = std::max(mean - passing, 0.0);
  }
}

void Ensemble::forecast(std::string_view model, const ModelInputs& inputs, std::size_t station,
                        std::span<Distribution> ahead) {
  const auto member = std::ranges::find(members_, model, [](const Member& one) { return one.kind().name; });
  if (member == members_.end()) {
    std::ranges::copy(forecasts_[station], ahead.begin());
  } else {
    member->forecast(inputs, station, std::ranges::count(means_only_, model) > 0, ahead);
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
    const auto found_at = std::ranges::lower_bound(blend.stations, station);
    if (found_at == blend.stations.end() || *found_at != station) continue;
    const std::vector<double> weights =
        blend.combiners[found_at - blend.stations.begin()].weights(combined());
    for (std::size_t i = 0; i < found.size(); ++i) found[i].by_horizon.push_back(weights[i]);
  }
  return found;
}

void Ensemble::persist(const StateScope& scope) {
  for (Member& member : members_) member.persist(scope);
  for (const ModelKind& kind : catalogue_) {
    if (std::ranges::none_of(members_, [&](const Member& member) { return &member.kind() == &kind; }))
      scope.archive().at(kind.name).retire("its model does not run here");
  }
  for (std::size_t i = 0; i < climates_.size(); ++i) scope.station(i).keep("climate", climates_[i]);
  for (Blend& blend : blends_) {
    const StateScope horizon = scope.horizon(blend.horizon);
    blend.calibrator.persist(horizon, blend.stations, subject_);
    if (blend.outside) blend.outside->persist(horizon, blend.stations, layout_->outside);
    if (blend.usual_shift) horizon.pool(blend.stations).keep("shift", *blend.usual_shift);
    for (std::size_t i = 0; i < blend.stations.size(); ++i) {
      const Archive own = horizon.station(blend.stations[i]);
      blend.combiners[i].persist(own, terms_, subject_);
      own.keep("forecast", forecasts_[blend.stations[i]][blend.horizon]);
    }
  }
}

}  // namespace nowcastd
