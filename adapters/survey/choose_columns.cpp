#include <fmt/format.h>

#include "adapters/survey/file_survey.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kMostNamesListed = 30;
constexpr std::string_view kByLayout = "not irradiance, in this layout";
constexpr double kMostIrradiance = 2'500;  // W/m², with a cloud's edge and a poor calibration.

// A counter may be reset, and otherwise falls only by a glitch.
constexpr double kResetTo = 0.2;  // Of its last value.
constexpr double kMostFalls = 0.02;
constexpr Duration kLongestRise = 8h;  // For which power can go on rising.

Duration interval_of(const FileColumn& column, const FileSurvey& survey) {
  const FileColumns& file = *survey.file;
  if (file.heading.facts.interval > 0ms) return file.heading.facts.interval;
  const Duration rows = file.dates.of(survey.timing.order).usual_step();
  const Duration own = column.steps.usual_step();
  const Duration step = own > 0ms && (!file.sensor_column.empty() || own >= 2 * rows) ? own : rows;
  return step == 0ms ? 0ms : std::max<Duration>(std::chrono::round<std::chrono::seconds>(step), 1s);
}

bool counts_up(const Chosen& one, const Timing& timing) {
  const std::vector<Trace::Point> points = Trace(*one.column, {one.reading.interval}, timing).points;
  double rises = 0;
  double falls = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double before = points[i - 1].value;
    const bool follows = points[i].stamp - points[i - 1].stamp < kLongestRise;
    rises += points[i].value > before ? 1 : 0;
    falls += follows && points[i].value < before && points[i].value > kResetTo * before ? 1 : 0;
  }
  if (rises < 2 || falls > kMostFalls * rises) return false;
  const bool starts_high = points.front().value > 3 * std::abs(points.back().value - points.front().value);
  return points.back().stamp - points.front().stamp > kLongestRise ||
         (one.meaning.is_energy && (starts_high || one.meaning.is_running_total));
}

/// Empty if its values can be used.
std::string_view flaw_of(const FileColumn& column) {
  const bool is_named = column.meaning.kind != Meaning::Kind::kUnknown;
  if (column.texts > column.count || (column.count == 0 && !is_named)) return "no numbers";
  if (column.count == 0) return "empty";
  const bool is_zero =
      std::ranges::all_of(column.cells, [](const FileColumn::Cell& cell) { return cell.value == 0; });
  return is_zero && column.meaning.kind != Meaning::Kind::kIrradiance ? "always 0" : "";
}

/// A column that says nothing of itself is GHI, unless its values are a counter's or too high.
Chosen by_values(Chosen one, const FileSurvey& survey) {
  const std::vector<std::string>& units = survey.hints->units;
  const Trace raw = survey.trace(one);
  const bool is_high = !raw.points.empty() && raw.peak().value * survey.hints->gain > kMostIrradiance;
  const bool has_light_unit =
      std::ranges::any_of(units, [&](const std::string& unit) { return Chosen(one).set_unit(unit); });
  const bool is_power = !has_light_unit && (!units.empty() || is_high || counts_up(one, survey.timing));
  one.meaning.kind = is_power ? Meaning::Kind::kPower : Meaning::Kind::kIrradiance;
  one.meaning.quantity = is_power ? Quantity::kPac : Quantity::kGhi;
  one.meaning.is_guess = true;
  one.grounds = "its values";
  return one;
}

/// Keeps one kind of power: AC before DC, and power before energy and counters.
void keep_best_power(FileSurvey& survey) {
  const auto rank = [](const Chosen& one) {
    return std::tuple(one.is_power(), one.meaning.source, !one.meaning.is_energy, !one.reading.is_counter);
  };
  const auto best = rank(std::ranges::max(survey.chosen, {}, rank));
  survey.leave_out_if([&](const Chosen& one) {
    return one.is_power() && rank(one) < best ? "another column gives the AC power better" : "";
  });
}

/// Keeps what is named over what only has the unit, and irradiance over its sum.
void keep_best_irradiance(FileSurvey& survey) {
  const std::vector<Chosen> all = survey.chosen;
  survey.leave_out_if([&](const Chosen& one) {
    const auto is_better = [&](const Chosen& other) {
      return other.meaning.quantity == one.meaning.quantity && one.meaning.is_energy &&
             !other.meaning.is_energy && !other.meaning.is_guess;
    };
    const auto is_named = [](const Chosen& other) { return !other.is_power() && !other.meaning.is_guess; };
    if (one.is_power()) return "";
    if (one.meaning.is_guess && std::ranges::any_of(all, is_named))
      return "its name does not say what light it is";
    return std::ranges::any_of(all, is_better) ? "another column gives the same light" : "";
  });
}

void ask_for_columns(FileSurvey& survey, const std::vector<Chosen>& unknown,
                     const std::vector<Chosen>& sunlike) {
  std::string text = "No column with values is named as irradiance or power.";
  for (const auto& [why, names] : survey.left_out) {
    if (why == "empty")
      text += fmt::format(" Empty: {}.",
                          fmt::join(std::span(names).first(std::min(names.size(), kMostNamesListed)), ", "));
  }
  const std::vector<Chosen>& offered = sunlike.empty() ? unknown : sunlike;
  if (offered.empty()) {
    for (const auto& [why, names] : survey.left_out) {
      if (why != "empty")
        text += fmt::format("\n  {}: {}{}", why, names[0],
                            names.size() > 1 ? fmt::format(" and {} more", names.size() - 1) : "");
    }
    throw InputError(
        fmt::format("{}: {}\nName one with --column to use it all the same.", survey.file->name, text));
  }
  text += sunlike.empty() ? " Choose from" : " These follow the sun:";
  for (const Chosen& one : std::span(offered).first(std::min(offered.size(), kMostNamesListed)))
    text += fmt::format(" {} (up to {:g}),", excerpt(one.name()), survey.trace(one).peak().value);
  text.back() = '.';
  survey.questions.push_back({text + " Write pac= in place of ghi= for power.", "--column ghi=NAME"});
}

void choose_unnamed(FileSurvey& survey, const std::vector<Chosen>& unknown) {
  std::vector<Chosen> sunlike;
  std::ranges::copy_if(unknown, std::back_inserter(sunlike),
                       [&](const Chosen& one) { return follows_day(survey.trace(one)); });
  const bool is_alone = unknown.size() == 1 && survey.file->columns.size() == 1;
  if (!is_alone && sunlike.size() != 1) return ask_for_columns(survey, unknown, sunlike);
  survey.chosen.push_back(by_values(is_alone ? unknown[0] : sunlike[0], survey));
}

/// Chooses the columns whose names say what they are, and returns those whose names do not.
std::vector<Chosen> choose_named(FileSurvey& survey) {
  const bool is_told = !survey.hints->columns.empty();
  std::vector<Chosen> unknown;
  for (const FileColumn& column : survey.file->columns) {
    const std::string_view why = column.meaning.why.empty() ? flaw_of(column) : column.meaning.why;
    if (!why.empty()) {
      if (is_told && column.meaning.why.empty())
        throw InputError(column.count == 0 && column.texts > 0
                             ? column.first_text + " is not a number"
                             : fmt::format("--column: {} is {}", excerpt(column.heading.name), why));
      survey.leave_out(
          column.heading.name,
          survey.file->heading.facts.layout.empty() || !letters_of(column.key).empty() ? why : kByLayout);
      continue;
    }
    const Chosen one{
        &column, column.meaning, {interval_of(column, survey)}, "", 1, is_told ? "--column" : "its name"};
    if (one.meaning.kind != Meaning::Kind::kUnknown) {
      survey.chosen.push_back(one);
    } else if (is_told) {
      survey.chosen.push_back(by_values(one, survey));
    } else {
      unknown.push_back(one);
    }
  }
  return unknown;
}

}  // namespace

void choose_columns(FileSurvey& survey) {
  const std::vector<Chosen> unknown = choose_named(survey);
  if (survey.chosen.empty()) choose_unnamed(survey, unknown);
  if (survey.chosen.empty()) return;
  for (const Chosen& one : unknown) {
    if (one.column != survey.chosen[0].column)
      survey.leave_out(one.name(), survey.file->heading.facts.layout.empty()
                                       ? "its name says nothing that is known"
                                       : kByLayout);
  }
  for (Chosen& one : survey.chosen) {
    one.reading.is_counter = one.is_power() && (one.meaning.is_energy || one.meaning.unit.empty()) &&
                             counts_up(one, survey.timing);
    one.meaning.is_energy = one.meaning.is_energy || one.reading.is_counter;
  }
  if (!survey.hints->columns.empty()) return;
  keep_best_irradiance(survey);
  if (survey.has_irradiance())
    survey.leave_out_if([](const Chosen& one) {
      return one.is_power() && one.column->texts > 0 ? one.column->first_text + " is not a number" : "";
    });
  keep_best_power(survey);
}

}  // namespace nowcastd
