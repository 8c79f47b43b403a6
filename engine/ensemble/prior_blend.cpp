#include "engine/ensemble/prior_blend.hpp"

namespace nowcastd {
namespace {

// w∞. Two forecasts that are about as good make different mistakes, so the prior never loses all its say.
constexpr double kMostMeanShare = 0.5;
constexpr double kMostQuantileShare = 0.5;
constexpr double kFastShare = 0.95;  // For both: the prior has seen few days at fast steps,
constexpr double kFieldShare = 1;    // and no plant that is its own picture of the clouds.

// In independent cases.
constexpr double kHalfEvidence = 600;  // n₀
constexpr double kFastHalfEvidence = 150;
constexpr double kDepartureEvidence = 150;  // What δ = 0 counts for.
constexpr double kDepartureMemory = 5'000;
constexpr double kRecentMemory = 3;
constexpr double kUsualMemory = 200;

constexpr double kUnfamiliarLoss = 0.5;  // The most of its share that the site loses.
constexpr double kTrustMemoryDays = 180;

/// The normal density at P10, P50 and P90, per width from P10 to P90.
constexpr std::array kDensities{0.45, 1.02, 0.45};

}  // namespace

PriorBlend::PriorBlend(const LearningPace& pace)
    : pace_(pace),
      mean_{0, RunningMean(kDepartureMemory * pace.pooled_overlap)},
      quantiles_(mean_),
      usual_trust_(kTrustMemoryDays * pace.cases_per_day * pace.stride) {
  const RunningMean recent(kRecentMemory * pace.overlap);
  for (std::size_t member = 0; member < pace.stations; ++member) {
    locals_.push_back(
        {{pace.horizon, pace.thinning(member)}, recent, recent, RunningMean(kUsualMemory * pace.overlap)});
  }
}

void PriorBlend::recall(std::size_t member, LocalForecast& local) const {
  const Local& own = locals_[member];
  local.cases = own.cases;
  local.bias = own.bias.value();
  local.recent_error = own.recent_error.value();
  local.usual_error = own.usual_error.value();
}

double PriorBlend::share(Departure& departure, double most) const {
  const double usual = pace_.follows_field ? kFieldShare : (pace_.is_fast ? kFastShare : most) * maturity_;
  departure.value = std::clamp(departure.value, -usual, 1 - usual);
  return usual + departure.value;
}

void PriorBlend::blend(TickNumber tick, std::size_t member, bool trainable, const Standing& standing,
                       const Distribution& prior, Distribution& site) {
  const auto [evidence, combined, trust] = standing;
  usual_trust_.add(trust);
  const double familiar = 1 - kUnfamiliarLoss * square(trust - usual_trust_.value());
  maturity_ = evidence / (evidence + (pace_.is_fast ? kFastHalfEvidence : kHalfEvidence));
  const Distribution own = site;
  site.mean = mix(prior.mean, own.mean, familiar * share(mean_, kMostMeanShare));
  const double own_share = familiar * share(quantiles_, kMostQuantileShare);
  for (std::size_t i = 0; i < Distribution::kSize; ++i)
    site.knots[i] = mix(prior.knots[i], own.knots[i], own_share);

  Issued* kept = trainable ? locals_[member].backlog.issue(tick) : nullptr;
  if (kept == nullptr) return;
  const auto said = [](double value, double difference) {
    return Said{static_cast<float>(value), static_cast<float>(difference)};
  };
  kept->combined = static_cast<float>(combined);
  kept->mean = said(site.mean, own.mean - prior.mean);
  std::ranges::transform(kJudged, kept->quantiles.begin(),
                         [&](std::size_t i) { return said(site.knots[i], own.knots[i] - prior.knots[i]); });
}

void PriorBlend::step(Departure& departure, double slope, double curvature) const {
  departure.curvature.add(curvature);
  const double cases = departure.curvature.count() + kDepartureEvidence * pace_.pooled_overlap;
  departure.value -= slope / (cases * departure.curvature.value() + 1e-9);
}

void PriorBlend::learn(TickNumber tick, std::size_t member, double outcome, double weight) {
  Local& local = locals_[member];
  const Issued* issued = local.backlog.due(tick);
  if (issued == nullptr || !known(outcome)) return;
  const double brightness = std::sqrt(weight);
  local.cases += 1;
  local.bias.add(outcome - issued->combined, brightness);
  local.recent_error.add(std::abs(outcome - issued->combined), brightness);
  local.usual_error.add(std::abs(outcome - issued->combined), brightness);

  step(mean_, weight * (issued->mean.value - outcome) * issued->mean.difference,
       weight * square(issued->mean.difference));
  // A forecast that is far too narrow has little density at its outcome, however narrow it is.
  double width = issued->quantiles.back().value - issued->quantiles.front().value + 1e-4;
  for (const Said& said : issued->quantiles) width = std::max<double>(width, std::abs(said.difference));
  double slope = 0;
  double curvature = 0;
  for (std::size_t i = 0; i < kJudged.size(); ++i) {
    const auto [value, difference] = issued->quantiles[i];
    slope += ((value > outcome ? 1 : 0) - Distribution::kLevels[kJudged[i]]) * difference;
    curvature += kDensities[i] / width * square(difference);
  }
  step(quantiles_, brightness * slope, brightness * curvature);
}

void PriorBlend::persist(const StateScope& scope, std::span<const std::size_t> stations) {
  scope.pool(stations).at(info(pace_.quantity).name).keep("prior share", mean_, quantiles_, usual_trust_);
  for (std::size_t i = 0; i < stations.size(); ++i) {
    Local& local = locals_[i];
    const Archive own = scope.station(stations[i]);
    own.keep("errors", local.bias, local.recent_error, local.usual_error, local.cases);
    own.recent().keep("blended", local.backlog);
  }
}

}  // namespace nowcastd
