#include "daemon/terminal/score_table.hpp"

#include <fmt/core.h>

#include "adapters/publishers/outlook_text.hpp"
#include "adapters/publishers/pooled_scores.hpp"
#include "adapters/text/times.hpp"
#include "daemon/terminal/table.hpp"

namespace nowcastd {
namespace {

std::string percent(double share) { return known(share) ? fmt::format("{:.1f}%", 100 * share) : "-"; }

/// Under a steady sky persistence hardly errs, and a ratio to its error means nothing.
std::string skill(double share) { return share < -1 ? "<-100%" : percent(share); }

std::string value(double x) { return fmt::format("{:.{}f}", x, std::abs(x) < 1000 ? 2 : 0); }

Table value_table(const SeriesScores& scores) {
  Table table({"horizon", "n", "RMSE", "MAE", "bias", "pinball", "CRPS", "coverage", "skill", "vs CLIPER"},
              1);
  for (std::size_t h = 0; h < scores.by_horizon.size(); ++h) {
    const Scores& s = scores.by_horizon[h];
    if (s.count() == 0) continue;
    table.add({format_duration(scores.series->horizons[h]), fmt::format("{}", s.count()), value(s.rmse()),
               value(s.mae()), value(s.bias()), value(s.pinball()), value(s.crps()), percent(s.coverage()),
               skill(s.skill_over_persistence()), skill(s.skill_over_cliper())});
  }
  return table;
}

std::string detail_tables(const SeriesScores& scores) {
  Table sharpness(
      {"horizon", "nRMSE/mean", "nRMSE/range", "width", "interval score", "PIT distance", "PIT in tenths, %"},
      1);
  constexpr std::array<std::size_t, 9> kShown{0, 2, 3, 5, 7, 9, 11, 12, 14};
  std::vector<std::string> header{"truth below"};
  for (const std::size_t i : kShown) header.push_back(fmt::format("P{:.0f}", 100 * Distribution::kLevels[i]));
  Table reliability(header, 1);
  for (std::size_t h = 0; h < scores.by_horizon.size(); ++h) {
    const Scores& s = scores.by_horizon[h];
    if (s.count() == 0) continue;
    std::string pit;
    for (const double share : s.pit()) pit += fmt::format("{:3.0f}", 100 * share);
    std::vector<std::string> row{format_duration(scores.series->horizons[h])};
    sharpness.add({row[0], percent(s.nrmse_by_mean()), percent(s.nrmse_by_range()), value(s.width()),
                   value(s.interval_score()), percent(s.pit_distance()), pit});
    for (const std::size_t i : kShown) row.push_back(percent(s.reliability()[i]));
    reliability.add(row);
  }
  return sharpness.render("  ") + '\n' + reliability.render("  ") + '\n';
}

Table ramp_table(const SeriesScores& scores) {
  Table table(
      {"within", "lowest: pinball", "P10 broken", "drop: forecast", "seen", "Brier", "Wh: MAE", "bias"}, 1);
  const RampOptions& asked = scores.series->ramp;
  const auto shown = [](bool wanted, const std::string& cell) { return wanted ? cell : "-"; };
  for (std::size_t h = 0; h < scores.ramps.size(); ++h) {
    const RampScores& s = scores.ramps[h];
    if (s.count() == 0) continue;
    const bool drop = asked.drop.has_value();
    table.add({format_duration(scores.series->horizons[h]), shown(asked.minimum, value(s.pinball())),
               shown(asked.minimum, percent(s.p10_broken())), shown(drop, percent(s.drop_forecast())),
               shown(drop, percent(s.drop_observed())), shown(drop, fmt::format("{:.4f}", s.brier())),
               shown(asked.energy, value(s.energy_mae())), shown(asked.energy, value(s.energy_bias()))});
  }
  return table;
}

Table outside_table(const SeriesScores& scores) {
  Table table({"outside forecast", "horizon", "n", "RMSE alone", "bias", "our RMSE"}, 2);
  for (const OutsideScores& source : scores.outside) {
    for (std::size_t h = 0; h < source.by_horizon.size(); ++h) {
      const OutsideScores::Sums& s = source.by_horizon[h];
      if (s.count == 0) continue;
      table.add({source.source, format_duration(scores.series->horizons[h]), fmt::format("{}", s.count),
                 value(s.rmse()), value(s.bias()), value(s.blend_rmse())});
    }
  }
  return table;
}

}  // namespace

std::string energy_table(const Engine& engine) {
  Table table({"energy", "of", "n", "mean", "MAE", "bias", "below P10", "coverage"}, 2);
  for (std::size_t site = 0; site < engine.options().sites.size(); ++site) {
    const std::optional<Outlook> outlook = engine.outlook(site);
    if (!outlook) continue;
    for (const auto& [period, s] : {std::pair("rest of today", outlook->rest_of_today_scores),
                                    {"tomorrow", outlook->tomorrow_scores}}) {
      if (s.count() == 0) continue;
      table.add({fmt::format("{}/{} in k{}", outlook->site, outlook->target, energy_unit(*outlook)), period,
                 fmt::format("{}", s.count()), value(s.mean() / 1000), value(s.mae() / 1000),
                 value(s.bias() / 1000), percent(s.below_p10()), percent(s.coverage())});
    }
  }
  return table.empty() ? "" : '\n' + table.render("  ");
}

std::string score_table(std::span<const SeriesScores> scores, bool detail) {
  std::string text;
  for (const SeriesScores& pool : pooled(scores)) {
    const Series& series = *pool.series;
    const Table values = value_table(pool);
    if (values.empty()) continue;
    text += fmt::format("{}/{}: {}{} in {}, {}\n{}\n", series.site, series.forecast,
                        series.target == "plant" ? "plant " : "", info(series.quantity).name,
                        info(series.quantity).unit, series.model, values.render("  "));
    if (detail) text += detail_tables(pool);
    if (const Table ramps = ramp_table(pool); !ramps.empty()) text += ramps.render("  ") + '\n';
    if (const Table outside = outside_table(pool); !outside.empty()) text += outside.render("  ") + '\n';
  }
  if (text.empty()) return "No forecast could be scored.\n";
  return text +
         "Coverage is the share of truths from P10 to P90, ideally 80%. Skill is the cut in RMSE\n"
         "against persistence of the clear-sky index, and against its blend with climatology (CLIPER).\n";
}

}  // namespace nowcastd
