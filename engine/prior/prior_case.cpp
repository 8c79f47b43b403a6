#include "engine/prior/prior_case.hpp"

#include "engine/features/input_scaling.hpp"

namespace nowcastd {
namespace {

using namespace feature;

constexpr std::size_t kLastDay = 1;  // Of the climate's memories.
constexpr std::size_t kLastDays = 2;
constexpr double kOffset = 0.1;         // An anchor that is always there.
constexpr double kClearIndexGain = 6;   // Clear skies differ by half as much as indices do.
constexpr double kLongSeenHours = 400;  // More of either tells no more.
constexpr double kManyCases = 20'000;

/// The logarithm of `value`, taken from the range between `low` and `high` to that from -2 to 2.
float log_between(double value, double low, double high) {
  const auto log = [](double x) { return std::log(static_cast<float>(x)); };
  return 4 * log(std::clamp(value, low, high) / low) / log(high / low) - 2;
}

float flag(bool is_set) { return is_set ? 1 : 0; }

template <class... Inputs>
float* append(float* next, Inputs... inputs) {
  ((*next++ = inputs), ...);
  return next;
}

/// What an earlier stage and the cloud field expect. The mean is missing if there is neither.
Prediction upstream_of(const Layout& layout, std::size_t horizon, const StationView& view) {
  Prediction upstream =
      layout.guided && !view.guidance[horizon].abstains ? view.guidance[horizon] : Prediction{kMissing};
  if (!layout.in_field() || !view.history.current()) return upstream;
  const double field = view.field[horizon].mean;
  upstream.mean = mix(known_or(upstream.mean, field), field, layout.field_shares[horizon]);
  return upstream;
}

/// The inputs that change within hours. All are 0 without an outside forecast.
float* append_outside(float* next, const OutsideView& said, double start) {
  if (!known(said.index)) return std::fill_n(next, 9, 0.0F);
  return append(next, 1.0F, static_cast<float>(2 * said.trust), scaled::index(said.index),
                scaled::index(said.wide), scaled::difference(said.smooth - start),
                scaled::difference(said.index - said.smooth), scaled::difference(said.change),
                scaled::difference(said.recent_error), scaled::bounded(said.age / 2));
}

}  // namespace

void PriorCase::describe_station(const Layout& layout, std::size_t station, const StationView& view,
                                 Help help) {
  const bool helped = help == Help::kModels;
  const Quantity quantity = layout.stations[station].quantity;
  const bool current = view.history.current();
  const RecentClimate& climate = view.climate;
  float* next = append(station_inputs.data(), log_between(to_seconds(layout.step), 1, to_seconds(1h)),
                       flag(!helped), flag(helped && layout.guided), flag(helped && view.light_is_measured),
                       flag(quantity == Quantity::kPac), flag(quantity == Quantity::kDni),
                       flag(layout.has_substeps), flag(layout.has_diffuse), flag(layout.has_weather),
                       flag(layout.stations.size() > 1), flag(helped && layout.in_field()));
  next =
      append(next, flag(!current), scaled::height(std::max(view.sky.height, 0.0)),
             current ? scaled::day_phase(view.sky.day_phase) : 0,
             current ? log_between(1.0 + view.history.run(), 1, History::kLogDepth) : 0,
             log_between(1 + climate.hours() * to_seconds(1h) / to_seconds(layout.step), 1, History::kDepth));
  next = append(next, scaled::index(view.history.latest()),
                scaled::bounded(kClearIndexGain * (view.usual.clear - 1)), scaled::index(view.usual.mean),
                scaled::index(climate.peak()), scaled::difference(climate.peak() - view.history.latest()));
  for (const Name name : {kPrevious, kBeforePrevious, kMean8, kMean40, kHighest, kLowest, kNewest,
                          kNeighbours, kNeighbourSpread})
    *next++ = scaled::difference(view.features[name]);
  for (const Name name : {kRoughness, kVariability2, kVariability8})
    *next++ = scaled::variability(view.features[name]);
  for (const Name name : {kPrevious, kNewest, kDiffuse, kDiffuseChange, kDiffuseJump, kDiffuseTrend,
                          kHumidity, kHumidityTrend, kWarming})
    *next++ = scaled::air(view.features[name]);

  for (std::size_t memory = 0; memory < RecentClimate::kMemories.size(); ++memory) {
    const RecentClimate::Summary past = climate.over(memory);
    next = append(next, scaled::index(past.mean), scaled::variability(past.deviation),
                  scaled::variability(std::sqrt(past.change)), scaled::height(past.clear));
  }
  for (const Name name : {kMean150, kMean600, kMean3000}) *next++ = scaled::difference(view.features[name]);
  append(next, scaled::variability(view.features[kVariability60]),
         log_between(climate.hours() + 1, 1, kLongSeenHours),
         std::sqrt(static_cast<float>(known_or(view.gain_evidence, 0) / 2)));
}

void PriorCase::describe_horizon(const Layout& layout, std::size_t horizon, const StationView& view,
                                 const Target& target, const LocalForecast& local) {
  describe(layout, view, target, local, upstream_of(layout, horizon, view));
}

void PriorCase::describe_alone(const Layout& layout, const StationView& view, const Target& target) {
  describe(layout, view, target, {.mean = kMissing, .lead = kMissing}, {kMissing});
}

void PriorCase::describe(const Layout& layout, const StationView& view, const Target& target,
                         const LocalForecast& local, const Prediction& upstream) {
  const auto& [ticks, then, usual, outside] = target;
  const double ahead = ticks * to_seconds(layout.step);
  const bool over_night =
      !view.history.current() || then.day_phase < view.sky.day_phase || ahead > to_seconds(18h);
  const double latest = view.history.latest();
  const double from =
      usual.clear * (over_night ? view.climate.over(kLastDay).mean : latest / view.usual.clear);
  start = static_cast<float>(from);

  const auto gap = [&](double guess) { return known_or(guess - from, 0); };
  const auto recent = [&](Name name) { return over_night ? 0.0 : view.features[name]; };
  const double trust = outside.trust;
  const std::array<double, kAnchors> differences{gap(local.mean),
                                                 gap(upstream.mean),
                                                 gap(usual.clear),
                                                 gap(1),
                                                 gap(usual.clear * view.climate.over(kLastDays).mean),
                                                 gap(view.climate.peak()),
                                                 gap(over_night ? usual.mean : latest),
                                                 recent(kNewest),
                                                 recent(kPrevious),
                                                 recent(kMean8),
                                                 trust * gap(outside.index),
                                                 trust * gap(outside.smooth),
                                                 trust * gap(outside.wide),
                                                 trust * outside.recent_error,
                                                 trust * outside.bias,
                                                 kOffset};
  std::ranges::copy(differences, anchors.begin());

  float* next = append(horizon_inputs.data(), log_between(ahead, 1, to_seconds(48h)),
                       log_between(ticks, 1, History::kDepth), flag(over_night), scaled::index(from),
                       scaled::index(from + gap(local.mean)));
  for (const float anchor : std::span(anchors).first(3)) *next++ = scaled::difference(anchor);
  next = append(next, scaled::difference(gap(local.lead)), scaled::difference(usual.clear - view.usual.clear),
                scaled::difference(usual.mean - view.usual.mean), scaled::height(then.height),
                scaled::bounded(scaled::kLevelGain * (then.height - std::max(view.sky.height, 0.0))),
                scaled::day_phase(then.day_phase), scaled::air_mass(then.height));
  const bool is_power = layout.stations[0].quantity == Quantity::kPac;
  next = append(next, is_power ? scaled::difference(std::min(then.ceiling / then.reference - 2, 0.0)) : 0,
                scaled::difference(1 - then.clear / then.reference),
                scaled::bounded(kClearIndexGain * (usual.clear - 1)));
  for (const double covariate : std::span(upstream.covariates).first(3))
    *next++ = scaled::difference(covariate);
  next = append(next, scaled::difference(local.bias), scaled::variability(local.recent_error));
  next = append_outside(next, outside, from);

  next = append(next, scaled::variability(local.usual_error), log_between(local.cases + 1, 1, kManyCases),
                std::sqrt(static_cast<float>(usual.clear_days)) - 1);
  append(next, scaled::air(outside.bias), scaled::air(outside.correlation),
         log_between(outside.hours + 1, 1, kLongSeenHours) + 2);
}

}  // namespace nowcastd
