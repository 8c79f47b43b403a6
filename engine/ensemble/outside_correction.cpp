#include "engine/ensemble/outside_correction.hpp"

namespace nowcastd {
namespace {

constexpr double kOutsideMemoryDays = 365;  // Every season. A weather model itself changes about once a year.
constexpr double kOutsideRidge = 0.5;       // Per independent row.

}  // namespace

std::vector<std::string> OutsideCorrection::term_names() {
  return {"outside trust", "outside correction", "outside index", "outside smooth",
          "outside wide",  "outside error",      "outside spread"};
}

OutsideCorrection::OutsideCorrection(const LearningPace& pace, std::size_t horizon, std::size_t sources)
    : quantity_(pace.quantity), horizon_(horizon) {
  const RecursiveLeastSquares regression(
      Issued{}.row.size(),
      {.memory = kOutsideMemoryDays * pace.cases_per_day, .ridge = kOutsideRidge * pace.pooled_overlap});
  Source source{regression, regression};
  for (std::size_t member = 0; member < pace.stations; ++member)
    source.backlogs.emplace_back(pace.horizon, pace.thinning(member));
  sources_.assign(sources, source);
}

OutsideCorrection::Issued OutsideCorrection::describe(const OutsideView& said, const StationView& view,
                                                      double mean) const {
  const Usual& usual = view.usual_ahead[horizon_];
  const bool current = view.history.current();
  const double gap = said.smooth * usual.clear - mean;
  const double level = said.smooth - History::kPriorIndex;
  const double error_now = current ? view.history.latest() - (said.index - said.change) : 0;
  return {.row = {1, gap, said.index - said.smooth, said.wide - said.smooth, level, square(level),
                  level * (mean - History::kPriorIndex), said.change, error_now, error_now * level,
                  said.recent_error, said.bias, usual.mean - mean, gap * (said.age - 1), gap * said.spread,
                  gap * (view.ahead[horizon_].height - 0.5), gap * view.features[feature::kVariability8]},
          .mean = mean,
          .trust = said.trust,
          .current = current};
}

double OutsideCorrection::correct(const ModelInputs& inputs, std::size_t member, const StationView& view,
                                  double mean, std::span<float, kTerms> terms) {
  const OutsideView& all = inputs.merged_outside[horizon_];
  if (!known(all.index)) return mean;
  double sum = 0;
  double total = 0;
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    const OutsideView& said = inputs.outside[horizon_][i];
    if (!known(said.index)) continue;
    Source& source = sources_[i];
    const Issued now = describe(said, view, mean);
    sum += said.worth() * said.trust * (now.current ? source.day : source.dawn).predict(now.row);
    total += said.worth();
    if (Issued* kept = view.trainable ? source.backlogs[member].issue(inputs.tick) : nullptr) *kept = now;
  }
  const double corrected = std::clamp(mean + sum / total, 0.0, kMaxIndex);
  const std::array told{square(all.trust) / 4,
                        corrected - mean,
                        all.index - corrected,
                        all.smooth - corrected,
                        all.wide - corrected,
                        all.recent_error,
                        all.spread};
  std::ranges::transform(told, terms.begin(),
                         [&](double term) { return static_cast<float>(all.trust * term); });
  return corrected;
}

void OutsideCorrection::learn(TickNumber tick, std::size_t member, const StationView& view) {
  for (Source& source : sources_) {
    if (const Issued* then = source.backlogs[member].due(tick))
      (then->current ? source.day : source.dawn)
          .learn(then->row, view.index - then->mean, then->trust * view.weight);
  }
}

void OutsideCorrection::persist(const StateScope& scope, std::span<const std::size_t> stations,
                                std::span<const std::string> sources) {
  for (std::size_t i = 0; i < sources_.size(); ++i) {
    Source& source = sources_[i];
    scope.pool(stations)
        .at(info(quantity_).name)
        .of(outside_name(sources[i]))
        .keep("outside", source.day, source.dawn);
    for (std::size_t member = 0; member < stations.size(); ++member)
      scope.station(stations[member])
          .of(outside_name(sources[i]))
          .recent()
          .keep("outside rows", source.backlogs[member]);
  }
}

}  // namespace nowcastd
