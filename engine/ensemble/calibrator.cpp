#include "engine/ensemble/calibrator.hpp"

#include "engine/estimation/vectorised.hpp"
#include "engine/models/filing.hpp"

namespace nowcastd {
namespace {

constexpr double kPriorTrust = 0.25;  // In each of the network's corrections.

/// The mean absolute change in the index that a mixed sky brings over this long.
double prior_error(Duration ahead) {
  return 0.2 * std::pow(to_seconds(ahead) / (to_seconds(ahead) + 90), 0.6);
}

/// Fast steps bring plenty of cases and little time for each. Slow ones are the other way round.
QuantileNetwork::Options network_options(const LearningPace& pace) {
  QuantileNetwork::Options options{.overlap = pace.pooled_overlap, .prior_error = prior_error(pace.ahead)};
  options.capacity = pace.is_fast ? std::min<std::size_t>(8192, 768 * pace.stations) : 16'384;
  options.memory = std::max<double>((pace.is_fast ? 3 : 365) * pace.cases_per_day, options.capacity);
  options.rehearsals =
      pace.is_fast ? 1 : 8 * std::sqrt(to_seconds(pace.ahead / pace.horizon) / to_seconds(15min));
  options.fills_soon = pace.is_fast;
  return options;
}

}  // namespace

Calibrator::Calibrator(const LearningPace& pace)
    : options_(network_options(pace)),
      network_(options_),
      corrector_(2, {.memory = 0.3 * options_.memory,
                     .ridge = 12 * options_.overlap * square(options_.prior_error)}),
      table_(0.1 * options_.memory, 10 * options_.overlap) {
  const double gain = 0.025 / std::pow(pace.overlap, 0.7);
  for (std::size_t member = 0; member < pace.stations; ++member) {
    locals_.push_back({{pace.horizon, pace.thinning(member)}, RunningMean(20'000), CoverageKeeper(gain)});
  }
}

void Calibrator::learn(TickNumber tick, std::size_t member, double outcome, double weight, const Sky& sky) {
  Local& local = locals_[member];
  const Issued* issued = local.backlog.due(tick);
  if (issued == nullptr || !known(outcome)) return;
  network_.learn(issued->situation, outcome, weight);
  corrector_.learn(issued->corrections, outcome - issued->mean, weight);
  table_.learn(issued->key, outcome, std::sqrt(weight));
  if (sky.height < kLowestScoredSun) return;  // Misses at dusk are cheap, and must not widen noon.
  constexpr double kRounding = 1e-9;          // Clipped power meets its ceiling exactly.
  local.keeper.learn(issued->unrest, outcome + kRounding < issued->p10, issued->p90 + kRounding < outcome);
}

NOWCASTD_VECTORISED Distribution Calibrator::predict(TickNumber tick, std::size_t member,
                                                     const StationView& view,
                                                     const QuantileNetwork::Case& situation, double ceiling) {
  const auto [knots, corrections] = network_.predict(situation);
  const double prior_mean = situation.mean + kPriorTrust * (corrections[0] + corrections[1]);
  Distribution forecast{prior_mean + corrector_.predict(corrections), knots};

  const ErrorTable::Key key(forecast);
  table_.temper(key, forecast);

  Local& local = locals_[member];
  if (known(view.index)) local.unrest.add(view.clues[clue::kUnrest8]);
  const Hats unrest(view.clues[clue::kUnrest8] / (local.unrest.value() + 1e-6), CoverageKeeper::kUnrest);
  local.keeper.adjust(unrest, forecast);

  forecast = forecast.scaled(1, ceiling);
  if (Issued* kept = view.instructive ? local.backlog.issue(tick) : nullptr) {
    *kept = {situation,
             corrections,
             prior_mean,
             key,
             unrest,
             forecast.knots[Distribution::kP10],
             forecast.knots[Distribution::kP90]};
  }
  return forecast;
}

void Calibrator::persist(const Filing& filing, std::span<const std::size_t> stations) {
  filing.pool(stations)
      .at(info(filing.layout().stations[stations[0]].quantity).name)
      .keep("calibrator", network_, corrector_, table_);
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const Archive own = filing.station(stations[i]);
    own.keep("coverage", locals_[i].unrest, locals_[i].keeper);
    own.recent().keep("calibrated", locals_[i].backlog);
  }
}

}  // namespace nowcastd
