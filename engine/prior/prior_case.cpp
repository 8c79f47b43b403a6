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

/// What an earlier stage and the cloud field expect, or else `start`.
double upstream_view(const Layout& layout, std::size_t horizon, const StationView& view, double start) {
  const Prediction& guidance = view.guidance[horizon];
  const bool guided = layout.guided && !guidance.abstains;
  if (!layout.in_field() || !view.history.current()) return guided ? guidance.mean : start;
  return mix(guided ? guidance.mean : view.field[horizon].mean, view.field[horizon].mean,
             layout.field_shares[horizon]);
}

}  // namespace

void PriorCase::describe_station(const Layout& layout, std::size_t station, const StationView& view) {
  const Quantity quantity = layout.stations[station].quantity;
  const bool current = view.history.current();
  const RecentClimate& climate = view.climate;
  float* next = append(station_inputs.data(), log_between(to_seconds(layout.step), 1, to_seconds(1h)),
                       flag(layout.guided), flag(view.light_is_measured), flag(quantity == Quantity::kPac),
                       flag(quantity == Quantity::kDni), flag(layout.has_substeps), flag(layout.has_diffuse),
                       flag(layout.has_weather), flag(layout.stations.size() > 1), flag(layout.in_field()));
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
                                 const LocalForecast& local) {
  const Sky& then = view.ahead[horizon];
  const Usual& usual = view.usual_ahead[horizon];
  const bool current = view.history.current();
  const auto ticks = static_cast<double>(layout.horizons[horizon]);
  const double ahead = ticks * to_seconds(layout.step);
  const bool over_night = !current || then.day_phase < view.sky.day_phase || ahead > to_seconds(18h);
  const double from = usual.clear * (over_night ? view.climate.over(kLastDay).mean
                                                : view.history.latest() / view.usual.clear);
  start = static_cast<float>(from);
  const auto recent = [&](Name name) { return over_night ? 0 : view.features[name]; };
  const std::array<double, kAnchors> differences{local.mean - from,
                                                 upstream_view(layout, horizon, view, from) - from,
                                                 usual.clear - from,
                                                 1 - from,
                                                 usual.clear * view.climate.over(kLastDays).mean - from,
                                                 view.climate.peak() - from,
                                                 (over_night ? usual.mean : view.history.latest()) - from,
                                                 recent(kNewest),
                                                 recent(kPrevious),
                                                 recent(kMean8),
                                                 recent(kMean40),
                                                 kOffset};
  std::ranges::copy(differences, anchors.begin());

  const auto guidance = (view.guidance[horizon].abstains ? Prediction{} : view.guidance[horizon]).covariates;
  float* next = append(horizon_inputs.data(), log_between(ahead, 1, to_seconds(48h)),
                       log_between(ticks, 1, History::kDepth), flag(over_night), scaled::index(from),
                       scaled::index(local.mean));
  for (const float anchor : std::span(anchors).first(3)) *next++ = scaled::difference(anchor);
  next =
      append(next, scaled::difference(local.lead - from), scaled::difference(usual.clear - view.usual.clear),
             scaled::difference(usual.mean - view.usual.mean), scaled::height(then.height),
             scaled::bounded(scaled::kLevelGain * (then.height - std::max(view.sky.height, 0.0))),
             scaled::day_phase(then.day_phase), scaled::air_mass(then.height));
  const bool is_power = layout.stations[0].quantity == Quantity::kPac;
  next = append(next, is_power ? scaled::difference(std::min(then.ceiling / then.reference - 2, 0.0)) : 0,
                scaled::difference(1 - then.clear / then.reference),
                scaled::bounded(kClearIndexGain * (usual.clear - 1)));
  next = append(next, scaled::difference(guidance[0]), scaled::difference(guidance[1]),
                scaled::difference(guidance[2]), scaled::difference(local.bias),
                scaled::variability(local.recent_error));
  append(next, scaled::variability(local.usual_error), log_between(local.cases + 1, 1, kManyCases),
         std::sqrt(static_cast<float>(usual.clear_days)) - 1);
}

}  // namespace nowcastd
