#include "adapters/survey/survey.hpp"

#include <fmt/format.h>

#include "adapters/conversion.hpp"
#include "adapters/survey/device_column.hpp"
#include "adapters/survey/file_survey.hpp"
#include "adapters/text/places.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kNamesShown = 4;
constexpr Duration kFewDays = 3 * 24h;
constexpr double kSamePlace = 0.5;  // Degrees.

/// Whether a `--column` names this one. It may begin with a quantity, which then goes into `meaning`.
bool is_named_by(const std::string& flag, const Heading::Column& column, std::size_t number,
                 Meaning& meaning) {
  const auto is_it = [&](std::string_view name) {
    return equal_ignoring_case(name, column.name) || equal_ignoring_case(name, column.bare_name) ||
           name == std::to_string(number);
  };
  if (is_it(flag)) return true;
  const std::size_t equals = flag.find('=');
  if (equals == std::string::npos || !is_it(flag.substr(equals + 1))) return false;
  for (const Quantity quantity :
       {Quantity::kGhi, Quantity::kDni, Quantity::kDhi, Quantity::kPoaGlobal, Quantity::kPac}) {
    const Meaning::Kind kind =
        quantity == Quantity::kPac ? Meaning::Kind::kPower : Meaning::Kind::kIrradiance;
    if (flag.substr(0, equals) != info(quantity).name ||
        (meaning.kind == kind && meaning.quantity == quantity))
      continue;
    const bool is_energy = meaning.is_energy;
    meaning = {.kind = kind, .quantity = quantity, .unit = meaning.unit, .is_energy = is_energy};
    if (quantity == Quantity::kPoaGlobal) meaning.plane = Meaning::Plane::kTilted;
  }
  return true;
}

FileColumns read_columns(std::span<const std::string> paths, const SurveyHints& hints) {
  std::vector<std::string> unmatched = hints.columns;
  FileColumns file(paths, hints.files, [&](const Heading::Column& column, std::size_t number) {
    Meaning meaning = meaning_of(column.name, column.unit, column.statistic);
    if (hints.columns.empty()) return meaning;
    if (!meaning.why.empty()) meaning = meaning_of("", column.unit);
    if (!meaning.why.empty()) meaning = {};
    const auto flag = std::ranges::find_if(
        hints.columns, [&](const std::string& one) { return is_named_by(one, column, number, meaning); });
    if (flag == hints.columns.end()) return Meaning{.kind = Meaning::Kind::kUnwanted, .why = kNotNamed};
    std::erase(unmatched, *flag);
    return meaning;
  });
  if (unmatched.empty()) return file;
  std::vector<std::string> names;
  for (const FileColumn& column :
       std::span(file.columns).first(std::min<std::size_t>(file.columns.size(), 30)))
    names.push_back(excerpt(column.heading.name));
  throw InputError(fmt::format("--column: {} has no column {}; it has {}", file.name, excerpt(unmatched[0]),
                               fmt::join(names, ", ")));
}

void settle_position(FileSurvey& survey) {
  const Location& given = survey.hints->location;
  const Location& stated = survey.file->heading.facts.location;
  Location& place = survey.draft.location;
  place = {known_or(given.latitude, stated.latitude), known_or(given.longitude, stated.longitude),
           known_or(given.altitude, stated.altitude > -500 && stated.altitude < 9000 ? stated.altitude : 0)};
  if (!known(place.latitude + place.longitude)) {
    survey.questions.push_back({"Where was it measured? South and west are negative.",
                                fmt::format("{}{}", known(place.latitude) ? "" : "--latitude DEGREES",
                                            known(place.longitude) ? "" : " --longitude DEGREES")});
    return;
  }
  if (!(std::abs(place.latitude) <= 90 && std::abs(place.longitude) <= 180 && place.altitude > -500 &&
        place.altitude < 9000))
    throw InputError(
        "use a --latitude from -90 to 90, a --longitude from -180 to 180, and an --altitude in metres");
  survey.sun.emplace(place);
  survey.say("position", location_text(place), known(given.latitude) ? "given" : "the file");
  if (std::abs(place.latitude - stated.latitude) > kSamePlace ||
      std::abs(place.longitude - stated.longitude) > kSamePlace)
    survey.warn(
        fmt::format("the file gives another position: {:g}, {:g}", stated.latitude, stated.longitude));
}

void describe_table(FileSurvey& survey) {
  const FileColumns& file = *survey.file;
  const Heading& heading = file.heading;
  std::vector<std::string> names;
  for (const std::size_t column : heading.time_columns)
    names.push_back(heading.columns[column].name.empty() ? fmt::format("column {}", column + 1)
                                                         : excerpt(heading.columns[column].name));
  survey.say("time", fmt::format("{}, in {} rows", fmt::join(names, ", "), file.rows),
             heading.facts.layout.empty() ? "the file" : "the layout of " + heading.facts.layout);
  const FileOptions& given = survey.hints->files;
  if (!given.time_columns.empty())
    survey.draft.files.raw("time_columns", json_list(given.time_columns, json_string));
  if (const std::optional<std::int64_t> unit = given.stamps.epoch_per_second)
    survey.draft.files.text("epoch_unit",
                            std::array{"s", "ms", "us", "ns"}.at(std::lround(std::log10(*unit)) / 3));
  if (file.dates.of(survey.timing.order).usual_step() * file.rows < kFewDays && file.sensor_column.empty())
    survey.warn("the file has under three days of rows, so its scores say little; a month is a fair test");
  if (file.sensor_column.empty()) return;
  survey.draft.files.text("sensor_column", file.sensor_column).text("value_column", file.value_column);
  survey.say("rows",
             fmt::format("one sample each: {} names it, and {} holds it", excerpt(file.sensor_column),
                         excerpt(file.value_column)),
             "the file");
}

void check_numbers(FileSurvey& survey) {
  const FileColumns& file = *survey.file;
  DecimalEvidence decimals = file.decimals;
  for (const Chosen& one : survey.chosen) {
    decimals.add(one.column->decimals);
    if (one.reading.interval == 0ms || one.reading.interval > 1h)
      throw InputError(
          fmt::format("{}: forecasts need several rows, at most an hour apart{}", file.name,
                      one.reading.interval == 0ms
                          ? ""
                          : ", and these are " + format_duration(one.reading.interval) + " apart"));
  }
  const std::string doubt = survey.hints->files.decimal ? "" : decimals.doubt(file.separator);
  if (!doubt.empty())
    survey.questions.push_back(
        {doubt + " could have a decimal mark or a thousands mark: say comma or point.", "--decimal comma"});
  if (survey.hints->files.decimal || file.decimal == ',' || file.separator == ';')
    survey.draft.files.text("decimal", file.decimal == ',' ? "comma" : "point");
}

FileSurvey start_survey(const SurveyHints& hints, const FileColumns& file) {
  FileSurvey survey{&hints, &file};
  survey.draft.origin = file.name;
  const bool is_month_first =
      hints.files.stamps.order == DateOrder::kMonthFirst || !file.dates.day_first.possible;
  survey.timing.order = is_month_first ? DateOrder::kMonthFirst : DateOrder::kDayFirst;
  return survey;
}

/// Of a table with a row for each device, only one column can be read. Power comes first.
std::string best_column(FileSurvey survey) {
  choose_columns(survey);
  if (survey.chosen.empty()) throw Questions(survey.file->name, survey.questions);
  const Chosen* power = survey.first_of(Quantity::kPac);
  return (power != nullptr ? *power : survey.chosen[0]).column->key;
}

}  // namespace

bool Chosen::set_unit(std::string_view name) {
  const std::optional<Linear> conversion = unit_conversion(name, sensor());
  if (!conversion) return false;
  unit = name;
  reading.scale = gain * conversion->scale;
  meaning.is_energy = name.find_first_of("hHjJ") != std::string_view::npos;
  return true;
}

const Chosen* FileSurvey::first_of(Quantity quantity) const {
  const auto found =
      std::ranges::find(chosen, quantity, [](const Chosen& one) { return one.meaning.quantity; });
  return found == chosen.end() ? nullptr : &*found;
}

void FileSurvey::leave_out(const std::string& name, std::string_view why) {
  auto group = std::ranges::find_if(left_out, [&](const auto& one) { return one.first == why; });
  if (group == left_out.end()) group = left_out.insert(group, {std::string(why), {}});
  group->second.push_back(excerpt(name));
}

void FileSurvey::leave_out_if(const std::function<std::string(const Chosen&)>& why) {
  std::vector<Chosen> staying;
  for (const Chosen& one : chosen) {
    if (const std::string reason = why(one); reason.empty()) {
      staying.push_back(one);
    } else {
      leave_out(one.name(), reason);
    }
  }
  chosen = std::move(staying);
}

SiteDraft survey_files(std::span<const std::string> paths, SurveyHints hints) {
  FileColumns file = read_columns(paths, hints);
  if (const std::string device = find_device_column(paths[0], hints.files, file); !device.empty()) {
    hints.files.value_column = best_column(start_survey(hints, file));
    hints.files.sensor_column = device;
    hints.columns.clear();
    file = read_columns(paths, hints);
  }
  FileSurvey survey = start_survey(hints, file);
  settle_position(survey);
  describe_table(survey);
  choose_columns(survey);
  check_numbers(survey);
  apply_stated_units(survey);
  settle_timing(survey);
  settle_units(survey);
  if (survey.sun && !survey.chosen.empty()) fit_plant(survey);
  if (!survey.questions.empty()) throw Questions(file.name, survey.questions);
  for (const auto& [why, names] : survey.left_out) {
    const std::size_t shown = std::min(names.size(), kNamesShown);
    survey.say("left out",
               fmt::format("{}{}", fmt::join(std::span(names).first(shown), ", "),
                           shown < names.size() ? fmt::format(" and {} more", names.size() - shown) : ""),
               why);
  }
  return survey.draft;
}

}  // namespace nowcastd
