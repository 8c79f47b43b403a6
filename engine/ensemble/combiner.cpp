#include "engine/ensemble/combiner.hpp"

#include <stdexcept>

namespace nowcastd {
namespace {

constexpr double kMemory = 20'000;  // Ticks.

std::size_t count_opinions(std::span<const Member> members) {
  std::size_t count = members.size() - 1;
  for (const Member& member : members) count += member.kind().hints;
  if (count > Combiner::kMaxOpinions) throw std::logic_error("the ensemble has too many members and hints");
  return count;
}

/// Over a few seconds all differences are small, so the pull on their weights must be too.
double ridge_for(const LearningPace& pace) { return (pace.ahead < 5s ? 0.15 : 1.5) * pace.overlap; }

}  // namespace

Combiner::Combiner(const LearningPace& pace, std::size_t station, std::size_t horizon,
                   std::span<const Member> members)
    : station_(station),
      horizon_(horizon),
      opinions_(count_opinions(members)),
      regression_(opinions_, {.memory = kMemory / pace.stride, .ridge = ridge_for(pace), .turn = station}),
      backlog_(pace.horizon, pace.thinning(station)) {}

void Combiner::learn(const Scene& scene) {
  const StationView& view = scene.stations[station_];
  if (const Combination* issued = backlog_.due(scene.tick)) {
    regression_.learn(Values(issued->opinions).first(opinions_), view.index - issued->prior, view.weight);
  }
}

Combiner::Combination Combiner::predict(const Scene& scene, std::span<const Member> members) {
  const StationView& view = scene.stations[station_];
  const double lead = members[0].predictions(station_)[horizon_].mean;
  Combination result{.mean = lead, .prior = lead};
  if (!view.history.current()) return result;  // In the dark only the first member has anything to go by.

  double unclaimed = 1;  // Guidance already holds what the network knows.
  auto* opinion = result.opinions.begin();
  for (const Member& member : members.subspan(1)) {
    const Prediction& prediction = member.predictions(station_)[horizon_];
    result.prior = mix(result.prior, prediction.mean, member.kind().prior_weight * unclaimed);
    if (&member.kind() == &guidance_model()) unclaimed = 1 - member.kind().prior_weight;
    *opinion++ = prediction.mean - lead;
    opinion = std::copy_n(prediction.hints.begin(), member.kind().hints, opinion);
  }
  result.mean = std::clamp(result.prior + regression_.predict(Values(result.opinions).first(opinions_)), 0.0,
                           kMaxIndex);
  if (Combination* kept = view.instructive ? backlog_.issue(scene.tick) : nullptr) *kept = result;
  return result;
}

}  // namespace nowcastd
