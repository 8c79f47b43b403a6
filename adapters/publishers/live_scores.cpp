#include "adapters/publishers/live_scores.hpp"

#include "adapters/text/json_text.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

std::string target_json(const LiveScores::Target& target) {
  const auto each = [&](double (Scores::*figure)() const, int decimals) {
    return json_list(target.by_horizon,
                     [&](const Scores& s) { return json_number((s.*figure)(), decimals); });
  };
  JsonObject weights;
  for (const ModelWeight& weight : target.weights)
    weights.raw(weight.model, json_numbers(weight.by_horizon, 3));
  return JsonObject()
      .text("target", target.id)
      .text("quantity", info(target.quantity).name)
      .text("unit", info(target.quantity).unit)
      .raw("n", each(&Scores::count, 0))
      .raw("rmse", each(&Scores::rmse, 2))
      .raw("mae", each(&Scores::mae, 2))
      .raw("bias", each(&Scores::bias, 2))
      .raw("pinball", each(&Scores::pinball, 2))
      .raw("coverage", each(&Scores::coverage, 4))
      .raw("skill", each(&Scores::skill_over_persistence, 4))
      .raw("weights", weights.str())
      .raw("outside_forecasts", outside_scores_json(target.outside))
      .str();
}

}  // namespace

std::string outside_scores_json(std::span<const OutsideScores> sources) {
  using Sums = OutsideScores::Sums;
  JsonObject all;
  for (const OutsideScores& one : sources) {
    const auto each = [&](auto figure) {
      return json_list(one.by_horizon,
                       [&](const Sums& sums) { return json_number(std::invoke(figure, sums), 2); });
    };
    all.raw(one.source, JsonObject()
                            .raw("n", each(&Sums::count))
                            .raw("rmse", each(&Sums::rmse))
                            .raw("bias", each(&Sums::bias))
                            .raw("blend_rmse", each(&Sums::blend_rmse))
                            .str());
  }
  return all.str();
}

std::vector<LiveScores> live_scores(std::vector<SeriesScores> series) {
  std::vector<LiveScores> found;
  for (SeriesScores& one : series) {
    const Series& name = *one.series;
    if (found.empty() || found.back().forecast != name.forecast)
      found.push_back(
          {std::string(name.site), std::string(name.forecast), {name.horizons.begin(), name.horizons.end()}});
    found.back().targets.push_back({std::string(name.target), name.quantity, std::move(one.recent),
                                    std::move(one.weights), std::move(one.outside)});
  }
  return found;
}

std::string scores_json(const LiveScores& scores, Time now, std::string_view only_target) {
  std::vector<std::string> targets;
  for (const LiveScores::Target& target : scores.targets) {
    if (only_target.empty() || target.id == only_target) targets.push_back(target_json(target));
  }
  return JsonObject()
      .number("schema", 1)
      .text("site", scores.site)
      .text("forecast", scores.forecast)
      .text("time", format_time(now))
      .raw("horizon_s", json_seconds(scores.horizons))
      .raw("targets", json_list(targets))
      .str();
}

}  // namespace nowcastd
