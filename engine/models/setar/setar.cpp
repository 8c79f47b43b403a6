#include "engine/models/setar/setar.hpp"

#include "engine/estimation/random.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kPaths = 100;  // About the fewest that reach the 1 % and 99 % quantiles.

// Longer horizons repeat these, which bounds the cost. The ensemble gains nothing from more than the first.
constexpr TickNumber kMaxStepsForEnsemble = 12;
constexpr TickNumber kMaxSteps = 300;

SetarEquation::State state_of(const History& history) {
  SetarEquation::State state{};
  std::copy_n(history.logs().begin(), state.size(), state.begin());
  return state;
}

/// A regime that is not stationary on its own can run away, so paths stay within what is possible.
void confine(SetarEquation::State& state) {
  state[0] = std::clamp(state[0], log_index(0), std::log(kMaxIndex));
}

}  // namespace

ModelKind Setar::kind() {
  return {.name = "setar",
          .make = make_model<PerStation<Setar>>,
          .joins_ensemble = always,
          .from_paper = true,
          .direct_terms = [](const Layout& layout) {
            return layout.models.paper_forms ? std::nullopt : std::optional(ModelKind::kCommonTerms);
          }};
}

Setar::Setar(const Layout& layout, std::size_t station)
    : horizons_(layout.horizons), estimator_({.turn = station}) {
  for (TickNumber& horizon : horizons_) horizon = std::min(horizon, kMaxSteps);
}

void Setar::learn(TickNumber /*tick*/, const StationView& view) {
  if (day_ != view.history.day()) estimator_.start_day();
  day_ = view.history.day();
  if (view.history.run() > SetarEquation::kMaxOrder) estimator_.learn(view.history.logs());
}

void Setar::predict(TickNumber /*tick*/, const StationView& view, std::span<Prediction> ahead) const {
  follow_skeleton(view, kMaxStepsForEnsemble, ahead);
}

template <class Forecast>
void Setar::follow_skeleton(const StationView& view, TickNumber limit, std::span<Forecast> ahead) const {
  SetarEquation::State state = state_of(view.history);
  TickNumber steps = 0;
  for (std::size_t h = 0; h < horizons_.size(); ++h) {
    for (; steps < std::min(horizons_[h], limit); ++steps) estimator_.equation().step(state);
    confine(state);
    ahead[h].mean = std::exp(state[0]);
  }
}

void Setar::spread(TickNumber tick, const StationView& view, std::span<Distribution> ahead) const {
  follow_skeleton(view, kMaxSteps, ahead);
  Random random(tick);
  const std::array<double, 2> deviation = estimator_.deviation();
  std::array<SetarEquation::State, kPaths> paths{};
  paths.fill(state_of(view.history));
  TickNumber steps = 0;
  for (std::size_t h = 0; h < horizons_.size(); ++h) {
    for (; steps < horizons_[h]; ++steps) {
      for (std::size_t i = 0; i < kPaths; i += 2) {  // Mirrored shocks halve the draws and steady the median.
        const double shock = random.normal();
        estimator_.equation().step(paths[i], deviation, shock);
        estimator_.equation().step(paths[i + 1], deviation, -shock);
      }
      std::ranges::for_each(paths, confine);
    }
    std::array<double, kPaths> ends{};
    std::ranges::transform(paths, ends.begin(), [](const auto& path) { return std::exp(path[0]); });
    ahead[h].knots = Distribution::of_sample(ends).knots;
  }
}

Finding Setar::describe() const {
  if (!estimator_.fitted()) {
    return {"setar",
            "",
            "regimes",
            {},
            "A threshold needs 100 daylight ticks, with 15 % of them on each side of it."};
  }
  const SetarEquation& equation = estimator_.equation();
  Finding finding{"setar",
                  "",
                  "regimes",
                  {{"delay", static_cast<double>(equation.delay)}, {"threshold", equation.threshold}}};
  for (std::size_t side = 0; side < 2; ++side) {
    const SetarEquation::Regime& regime = equation.regimes[side];
    const std::string name = side == 0 ? "low_" : "high_";
    finding.figures.push_back({name + "order", static_cast<double>(regime.order)});
    finding.figures.push_back(
        {name + "slopes", std::vector(regime.slopes.begin(), regime.slopes.begin() + regime.order)});
    finding.figures.push_back({name + "noise", estimator_.deviation()[side]});
    finding.figures.push_back({name + "dominant_root", regime.dominant_root()});
  }
  finding.meaning =
      "The sky behaves differently above and below a clear-sky index of " +
      rounded(std::exp(equation.threshold)) +
      (equation.stationary() ? ", and both regimes are stationary."
                             : ", and a regime is not stationary on its own, so long forecasts may drift.");
  return finding;
}

void Setar::persist(const Archive& archive) { archive.keep("estimator", estimator_, day_); }

}  // namespace nowcastd
