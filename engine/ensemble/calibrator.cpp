#include "engine/ensemble/calibrator.hpp"

#include "engine/ensemble/calibration_inputs.hpp"
#include "engine/estimation/vectorised.hpp"

namespace nowcastd {
namespace {

// The mean absolute change in the index under a mixed sky, which rises with the horizon and levels off.
constexpr double kLongRunError = 0.2;
constexpr double kErrorRiseSeconds = 90;  // About the time that a cumulus takes to pass.
constexpr double kErrorRisePower = 0.6;

// Past cases that are kept to replay, of about 65 bytes each. At slow steps the prior knows most of what they
// teach. Keeping a year's would gain irradiance 0.3 % of its pinball loss, and power nothing.
constexpr std::size_t kFastCasesPerStation = 768;
constexpr double kIrradianceCases = 8'192;  // Per station at 15 min, as is the next. Shorter steps keep more.
constexpr double kPowerCases = 2'048;
constexpr std::size_t kFastCapacity = 8'192;
constexpr std::size_t kSlowCapacity = 16'384;
constexpr double kFastMemoryDays = 3;    // About one spell of weather.
constexpr double kSlowMemoryDays = 365;  // Every season.
constexpr double kSlowReplays = 3;       // Per new case. Steps over 15 min have time for more.

// The corrector and the table have few numbers to learn, so they get by on a share of the network's memory.
constexpr double kCorrectorMemoryShare = 0.3;
constexpr double kTableMemoryShare = 0.1;
constexpr double kPriorTrust = 0.25;       // In each of the network's two corrections to the mean.
constexpr double kCorrectorEvidence = 12;  // Independent cases that count as much as that prior.
constexpr double kTableEvidence = 10;      // Independent cases in a cell before it is half trusted.

constexpr double kTableShare = 0.6;  // At most. The network keeps the rest, since it sees more.
// Under a calm sky the spread is a rare cloud's, and too coarse a unit for the narrow middle. So the table's
// share falls away below this spread.
constexpr double kCalmSpread = 0.08;

constexpr double kFeedbackGain = 0.025;        // Per independent miss, so a width settles within a day.
constexpr double kFeedbackOverlapPower = 0.7;  // Overlapping forecasts share most of their misses, not all.
// The prior is right for most slow sites, and a high gain would only add noise to it.
constexpr double kFastEarlyGain = 0.13;
constexpr double kSlowEarlyGain = 0.05;
constexpr double kVariabilityMemory = 20'000;  // Ticks, over which a station's usual variability is taken.

// Hours ahead, the prior is this much too sure of a site that it has never seen. Half shows by that horizon.
constexpr double kNewSiteStretch = 0.06;
constexpr Duration kNewSiteHorizon = 90min;

double prior_error(Duration ahead) {
  return kLongRunError *
         std::pow(to_seconds(ahead) / (to_seconds(ahead) + kErrorRiseSeconds), kErrorRisePower);
}

QuantileNetwork::Options network_options(const LearningPace& pace, std::size_t inputs) {
  QuantileNetwork::Options options{
      .inputs = inputs, .overlap = pace.pooled_overlap, .prior_error = prior_error(pace.ahead)};
  const double quarter_hours = to_seconds(pace.ahead / pace.horizon) / to_seconds(15min);
  const auto slow_cases = static_cast<std::size_t>(
      (pace.quantity == Quantity::kPac ? kPowerCases : kIrradianceCases) / std::min(quarter_hours, 1.0));
  options.capacity = pace.is_fast ? std::min(kFastCapacity, kFastCasesPerStation * pace.stations)
                                  : std::min(kSlowCapacity, slow_cases * pace.stations);
  options.memory = std::max<double>((pace.is_fast ? kFastMemoryDays : kSlowMemoryDays) * pace.cases_per_day,
                                    options.capacity);
  options.replays = pace.is_fast ? 1 : kSlowReplays * std::sqrt(std::max(quarter_hours, 1.0));
  options.fills_soon = pace.is_fast;
  if (pace.follows_field) options.prior_follow = 1;  // Its mean tells of a cloud that is seen, not feared.
  return options;
}

}  // namespace

Calibrator::Calibrator(const LearningPace& pace, std::span<const std::string> terms)
    : quantity_(pace.quantity),
      inputs_(CalibrationInputs::names(terms)),
      options_(network_options(pace, inputs_.size())),
      network_(options_),
      corrector_(2, {.memory = kCorrectorMemoryShare * options_.memory,
                     .ridge = kCorrectorEvidence * options_.overlap * square(options_.prior_error)}),
      table_(kTableMemoryShare * options_.memory, kTableEvidence * options_.overlap),
      blend_(pace) {
  const double gain = kFeedbackGain / std::pow(pace.overlap, kFeedbackOverlapPower);
  const double first_stretch =
      1 + kNewSiteStretch * to_seconds(pace.ahead) / to_seconds(pace.ahead + kNewSiteHorizon);
  for (std::size_t member = 0; member < pace.stations; ++member) {
    locals_.push_back(
        {{pace.horizon, pace.thinning(member), {blank_case()}},
         RunningMean(kVariabilityMemory),
         CoverageFeedback({gain, pace.is_fast ? kFastEarlyGain : kSlowEarlyGain, first_stretch})});
  }
}

void Calibrator::learn(TickNumber tick, std::size_t member, double outcome, double weight, const Sky& sky) {
  blend_.learn(tick, member, outcome, weight);
  Local& local = locals_[member];
  const Issued* issued = local.backlog.due(tick);
  if (issued == nullptr || !known(outcome)) return;
  const Said& said = issued->said;
  network_.learn(issued->situation, outcome, weight);
  corrector_.learn(said.corrections, outcome - said.mean, weight);
  table_.learn(said.key, outcome, std::sqrt(weight));
  if (sky.height < kLowestScoredSun) return;  // Misses at dusk are cheap, and must not widen noon.
  constexpr double kRounding = 1e-9;          // Clipped power meets its ceiling exactly.
  local.feedback.learn(said.variability, outcome + kRounding < said.p10, said.p90 + kRounding < outcome);
}

NOWCASTD_VECTORISED Distribution Calibrator::predict(TickNumber tick, std::size_t member,
                                                     const StationView& view,
                                                     const QuantileNetwork::Case& situation,
                                                     const PriorView& prior, double ceiling) {
  const auto [knots, corrections] = network_.predict(situation);
  const double prior_mean = situation.mean + kPriorTrust * (corrections[0] + corrections[1]);
  Distribution forecast{prior_mean + corrector_.predict(corrections), knots};
  const ErrorTable::Key key(forecast);
  table_.blend(key, kTableShare * std::min(key.spread / kCalmSpread, 1.0), forecast);
  if (prior.forecast != nullptr) {
    forecast = forecast.scaled(1, ceiling);
    blend_.blend(tick, member, view.trainable, {network_.evidence(), situation.mean, prior.outside_trust},
                 prior.forecast->scaled(1, ceiling), forecast);
  }

  Local& local = locals_[member];
  const double lately = view.features[feature::kVariability8];
  if (known(view.index)) local.variability.add(lately);
  const LinearBasis variability(lately / (local.variability.value() + 1e-6), CoverageFeedback::kVariability);
  local.feedback.adjust(variability, forecast);
  forecast = forecast.scaled(1, ceiling);

  if (Issued* kept = view.trainable ? local.backlog.issue(tick) : nullptr) {
    kept->situation = situation;
    kept->said = {.corrections = corrections,
                  .mean = prior_mean,
                  .key = key,
                  .variability = variability,
                  .p10 = forecast.knots[Distribution::kP10],
                  .p90 = forecast.knots[Distribution::kP90]};
  }
  return forecast;
}

void Calibrator::persist(const StateScope& scope, std::span<const std::size_t> stations, Subject subject) {
  scope.pool(stations).at(info(quantity_).name).keep(calibrator_record(subject), [&](Fields& io) {
    network_.persist(io, io.align(inputs_));
    io(corrector_, table_);
  });
  if (subject != Subject::kLowestPower) blend_.persist(scope, stations);
  for (std::size_t i = 0; i < stations.size(); ++i) {
    const Archive own = scope.station(stations[i]);
    own.keep("coverage", locals_[i].variability, locals_[i].feedback);
    own.recent().keep(calibrated_record(subject), [&](Fields& io) {
      const Alignment saved = io.align(inputs_);
      locals_[i].backlog.persist(io, [&](Issued& issued) {
        io.by_term(saved, std::span(issued.situation.input));
        io(issued.situation.start, issued.situation.mean, issued.situation.unit, issued.said);
      });
    });
  }
}

}  // namespace nowcastd
