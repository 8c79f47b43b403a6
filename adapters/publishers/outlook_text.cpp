#include "adapters/publishers/outlook_text.hpp"

#include <fmt/core.h>

#include "adapters/text/json_text.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

std::string energy_scores_json(const EnergyScores& scores) {
  return JsonObject()
      .number("n", scores.count(), 0)
      .number("mean", scores.mean(), 2)
      .number("mae", scores.mae(), 2)
      .number("bias", scores.bias(), 2)
      .number("coverage", scores.coverage(), 4)
      .str();
}

std::string curve_json(const Outlook& outlook) {
  const auto each = [&](auto value) {
    return json_list(outlook.rows, [&](const Outlook::Row& row) { return json_number(value(row), 2); });
  };
  JsonObject quantiles;
  for (const double level : outlook.levels)
    quantiles.raw(quantile_name(level),
                  each([&](const Outlook::Row& row) { return row.value.quantile(level / 100); }));
  return JsonObject()
      .text("start", format_time(outlook.rows.front().end - outlook.step))
      .number("step_s", to_seconds(outlook.step))
      .raw("clear_sky", each([](const Outlook::Row& row) { return row.clear_sky; }))
      .raw("mean", each([](const Outlook::Row& row) { return row.value.mean; }))
      .raw("quantiles", quantiles.str())
      .str();
}

}  // namespace

std::array<NamedEnergy, 4> energies_of(const Outlook& outlook) {
  const auto [today, tomorrow, end] = outlook.midnights;
  return {{{"so_far", today, outlook.issue_time, Energy{}.plus(outlook.so_far)},
           {"rest_of_today", outlook.issue_time, tomorrow, outlook.rest_of_today},
           {"today", today, tomorrow, outlook.today()},
           {"tomorrow", tomorrow, end, outlook.tomorrow}}};
}

std::string_view energy_unit(const Outlook& outlook) {
  return outlook.quantity == Quantity::kPac ? "Wh" : "Wh/m2";
}

std::string outlook_json(const Outlook& outlook) {
  JsonObject energies;
  for (const auto& [name, start, end, energy] : energies_of(outlook)) {
    JsonObject one;
    one.text("start", format_time(start)).text("end", format_time(end));
    one.number("mean", energy.mean, 2)
        .number("p10", energy.p10, 2)
        .number("p50", energy.p50, 2)
        .number("p90", energy.p90, 2);
    if (name == "so_far") one.number("estimated", outlook.estimated, 2);
    energies.raw(name, one.str());
  }
  JsonObject scores;
  scores.raw("rest_of_today", energy_scores_json(outlook.rest_of_today_scores));
  scores.raw("tomorrow", energy_scores_json(outlook.tomorrow_scores));
  return JsonObject()
      .number("schema", 1)
      .text("site", outlook.site)
      .text("target", outlook.target)
      .text("quantity", info(outlook.quantity).name)
      .text("unit", info(outlook.quantity).unit)
      .text("energy_unit", energy_unit(outlook))
      .text("issue_time", format_time(outlook.issue_time))
      .text("status", name_of(outlook.status))
      .raw("energy", energies.str())
      .raw("scores", scores.str())
      .raw("curve", curve_json(outlook))
      .str();
}

std::string outlook_csv_rows(const Outlook& outlook) {
  std::string rows;
  for (const auto& [name, start, end, energy] : energies_of(outlook)) {
    rows += fmt::format("{},{},{},{},{},{},{:.2f},{:.2f},{:.2f},{:.2f}\n", csv_cell(outlook.site),
                        csv_cell(outlook.target), format_time(outlook.issue_time), name, format_time(start),
                        format_time(end), energy.mean, energy.p10, energy.p50, energy.p90);
  }
  return rows;
}

}  // namespace nowcastd
