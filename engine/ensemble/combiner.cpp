#include "engine/ensemble/combiner.hpp"

namespace nowcastd {
namespace {

constexpr double kMemory = 20'000;  // Ticks. The members follow the weather, so their weights need not.
constexpr double kRidge = 1.5;      // Per independent row: a few dozen of them outweigh the prior.
// Over a few seconds all differences are small, so the pull on their weights must be too.
constexpr Duration kShortHorizon = 5s;
constexpr double kShortHorizonRidge = 0.15;
// Under one field all stations meet the same errors, and would all learn the same accidents.
constexpr double kFieldRidgeFactor = 7;

std::vector<std::uint16_t> terms_of(std::span<const Member> members, const MemberTerms& terms) {
  std::vector<std::uint16_t> used;
  for (const Member& member : members.subspan(1)) {
    const std::size_t first = terms.first_of(member.kind());
    for (std::size_t i = 0; i <= member.kind().covariates; ++i) used.push_back(first + i);
  }
  return used;
}

double ridge_for(const LearningPace& pace) {
  return (pace.ahead < kShortHorizon ? kShortHorizonRidge : kRidge) * pace.overlap *
         (pace.follows_field ? kFieldRidgeFactor : 1);
}

}  // namespace

Combiner::Combiner(const LearningPace& pace, std::size_t station, std::size_t horizon,
                   std::span<const Member> members, const MemberTerms& terms)
    : station_(station),
      horizon_(horizon),
      sums_parts_(pace.sums_parts),
      used_(terms_of(members, terms)),
      row_(used_.size()),
      regression_(used_.size(), {.memory = kMemory / pace.stride, .ridge = ridge_for(pace), .turn = station}),
      backlog_(pace.horizon, pace.thinning(station), {.terms = std::vector<float>(terms.size())}) {}

Values Combiner::row_of(const Combination& combination) {
  for (std::size_t i = 0; i < used_.size(); ++i) row_[i] = combination.terms[used_[i]];
  return row_;
}

void Combiner::learn(const ModelInputs& inputs) {
  const StationView& view = inputs.stations[station_];
  if (const Combination* issued = backlog_.due(inputs.tick))
    regression_.learn(row_of(*issued), view.index - issued->prior, view.weight);
}

void Combiner::predict(const ModelInputs& inputs, std::span<const Member> members, Combination& result) {
  const StationView& view = inputs.stations[station_];
  const double lead = members[0].predictions(station_)[horizon_].mean;
  result.mean = sums_parts_ ? view.guidance[horizon_].mean : lead;
  result.prior = lead;
  std::ranges::fill(result.terms, 0);
  if (!view.history.current()) return;  // In the dark only the first member has anything to go by.

  auto term = used_.begin();
  for (const Member& member : members.subspan(1)) {
    const Prediction& prediction = member.predictions(station_)[horizon_];
    if (prediction.abstains) {
      term += 1 + member.kind().covariates;
      continue;
    }
    result.prior = mix(result.prior, prediction.mean, member.prior_weight(horizon_));
    result.terms[*term++] = static_cast<float>(prediction.mean - lead);
    for (std::size_t i = 0; i < member.kind().covariates; ++i)
      result.terms[*term++] = static_cast<float>(prediction.covariates[i]);
  }
  if (sums_parts_) return;
  result.mean = std::clamp(result.prior + regression_.predict(row_of(result)), 0.0, kMaxIndex);
  if (Combination* kept = view.trainable ? backlog_.issue(inputs.tick) : nullptr) *kept = result;
}

std::vector<double> Combiner::weights(std::span<const Member> members) const {
  if (sums_parts_) {
    std::vector<double> only_guidance(members.size());
    only_guidance[1] = 1;
    return only_guidance;
  }
  std::vector<double> weights{1};
  for (const Member& member : members.subspan(1)) {
    fade(weights, 1 - member.prior_weight(horizon_));
    weights.push_back(member.prior_weight(horizon_));
  }
  for (std::size_t i = 1, term = 0; i < members.size(); term += 1 + members[i++].kind().covariates) {
    weights[i] += regression_.coefficients()[term];
    weights[0] -= regression_.coefficients()[term];
  }
  return weights;
}

void Combiner::persist(const Archive& archive, const MemberTerms& terms, Subject subject) {
  std::vector<std::string> names;
  for (const std::size_t term : used_) names.push_back(terms.names()[term]);
  archive.keep("combiner", [&](Fields& io) { regression_.persist(io, names); });
  archive.recent().keep(combined_record(subject), [&](Fields& io) {
    const Alignment saved = io.align(terms.names());
    backlog_.persist(io, [&](Combination& issued) {
      io(issued.mean, issued.prior);
      io.by_term(saved, std::span(issued.terms));
    });
  });
}

}  // namespace nowcastd
