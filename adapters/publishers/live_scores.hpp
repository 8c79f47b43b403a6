#pragma once

#include <string>

#include "engine/verification/scores.hpp"

namespace nowcastd {

/// How well one forecast of one site has lately done. It does not refer to the engine, so other threads may
/// read it.
struct LiveScores {
  struct Target {
    std::string id;
    Quantity quantity;
    std::vector<Scores> by_horizon;
    std::vector<ModelWeight> weights;
    std::vector<OutsideScores> outside;
  };

  std::string site;
  std::string forecast;
  std::vector<Duration> horizons;
  std::vector<Target> targets;
};

/// Groups one site's series by forecast.
std::vector<LiveScores> live_scores(std::vector<SeriesScores> series);

/// The `scores/` message, with one target or all.
std::string scores_json(const LiveScores& scores, Time now, std::string_view only_target = {});

/// An object with each source's figures by horizon.
std::string outside_scores_json(std::span<const OutsideScores> sources);

}  // namespace nowcastd
