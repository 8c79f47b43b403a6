#include "engine/ensemble/combiner.hpp"

#include <algorithm>

#include "engine/state/archive.hpp"

namespace nowcastd {
namespace {

constexpr double kMemory = 20'000;  // Ticks.

std::vector<std::uint8_t> places_of(std::span<const Member> members) {
  std::vector<std::uint8_t> places;
  for (const Member& member : members.subspan(1)) {
    for (std::size_t i = 0; i <= member.kind().hints; ++i) places.push_back(member.kind().place + i);
  }
  return places;
}

/// Over a few seconds all differences are small, so the pull on their weights must be too.
double ridge_for(const LearningPace& pace) { return (pace.ahead < 5s ? 0.15 : 1.5) * pace.overlap; }

/// Calls `use` with each member after the first, and its prior share against those before it.
template <class Use>
void each_share(std::span<const Member> members, Use use) {
  double unclaimed = 1;  // Guidance already holds what the network knows.
  for (const Member& member : members.subspan(1)) {
    use(member, member.kind().prior_weight * unclaimed);
    if (&member == &members[1] && &member.kind() == &guidance_model())
      unclaimed -= member.kind().prior_weight;
  }
}

}  // namespace

Combiner::Combiner(const LearningPace& pace, std::size_t station, std::size_t horizon,
                   std::span<const Member> members)
    : station_(station),
      horizon_(horizon),
      places_(places_of(members)),
      regression_(places_.size(),
                  {.memory = kMemory / pace.stride, .ridge = ridge_for(pace), .turn = station}),
      backlog_(pace.horizon, pace.thinning(station)) {}

Values Combiner::row_of(const Combination& combination, Row& row) const {
  for (std::size_t i = 0; i < places_.size(); ++i) row[i] = combination.opinions[places_[i]];
  return Values(row).first(places_.size());
}

void Combiner::learn(const Scene& scene) {
  const StationView& view = scene.stations[station_];
  Row row;
  if (const Combination* issued = backlog_.due(scene.tick))
    regression_.learn(row_of(*issued, row), view.index - issued->prior, view.weight);
}

Combiner::Combination Combiner::predict(const Scene& scene, std::span<const Member> members) {
  const StationView& view = scene.stations[station_];
  const double lead = members[0].predictions(station_)[horizon_].mean;
  Combination result{.mean = lead, .prior = lead};
  if (!view.history.current()) return result;  // In the dark only the first member has anything to go by.

  each_share(members, [&](const Member& member, double share) {
    const Prediction& prediction = member.predictions(station_)[horizon_];
    result.prior = mix(result.prior, prediction.mean, share);
    auto* const opinion = &result.opinions[member.kind().place];
    opinion[0] = static_cast<float>(prediction.mean - lead);
    std::copy_n(prediction.hints.begin(), member.kind().hints, opinion + 1);
  });
  Row row;
  result.mean = std::clamp(result.prior + regression_.predict(row_of(result, row)), 0.0, kMaxIndex);
  if (Combination* kept = view.instructive ? backlog_.issue(scene.tick) : nullptr) *kept = result;
  return result;
}

std::vector<double> Combiner::weights(std::span<const Member> members) const {
  std::vector<double> weights{1};
  each_share(members, [&](const Member& /*member*/, double share) {
    fade(weights, 1 - share);
    weights.push_back(share);
  });
  for (std::size_t i = 1, term = 0; i < members.size(); term += 1 + members[i++].kind().hints) {
    weights[i] += regression_.coefficients()[term];
    weights[0] -= regression_.coefficients()[term];
  }
  return weights;
}

void Combiner::persist(const Archive& archive, std::span<const Member> members) {
  std::vector<std::string> terms;
  for (const Member& member : members.subspan(1)) {
    for (std::size_t i = 0; i <= member.kind().hints; ++i)
      terms.push_back(std::string(member.kind().name) + std::to_string(i));
  }
  archive.keep("combiner", [&](Fields& io) { regression_.persist(io, terms); });
  archive.recent().keep("combined", backlog_);
}

}  // namespace nowcastd
