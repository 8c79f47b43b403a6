#pragma once

#include "adapters/survey/sun_check.hpp"
#include "adapters/survey/survey.hpp"

namespace nowcastd {

/// A column that is to become a sensor.
struct Chosen {
  const FileColumn* column;
  Meaning meaning;  ///< Its name's, as far as the values have not corrected that.
  Trace::Reading reading;
  std::string unit;  ///< For the configuration, as is the next.
  double gain = 1;
  std::string grounds;
  Surface surface;

  bool is_power() const { return meaning.kind == Meaning::Kind::kPower; }
  const std::string& name() const { return column->heading.name; }
  SensorOptions sensor() const {
    return {.quantity = meaning.quantity, .interval = reading.interval, .counter = reading.is_counter};
  }
  /// Returns false if it is no unit of this quantity.
  bool set_unit(std::string_view name);
};

/// What the steps of `survey_files` share.
struct FileSurvey {
  const SurveyHints* hints;
  const FileColumns* file;
  std::optional<SunCheck> sun;  ///< Empty while the position is unknown.
  Timing timing;
  std::vector<Chosen> chosen;
  std::vector<std::pair<std::string, std::vector<std::string>>> left_out;  ///< Names, by the reason.
  std::vector<Question> questions;
  SiteDraft draft;

  Trace trace(const Chosen& one, std::size_t most = SIZE_MAX) const {
    return {*one.column, one.reading, timing, most};
  }
  /// Null if there is none.
  const Chosen* first_of(Quantity quantity) const;
  bool has_irradiance() const { return !std::ranges::all_of(chosen, &Chosen::is_power); }

  void say(std::string subject, std::string reading, std::string grounds) {
    draft.account.lines.push_back({std::move(subject), std::move(reading), std::move(grounds)});
  }
  void warn(std::string text) { draft.account.warnings.push_back(std::move(text)); }
  void leave_out(const std::string& name, std::string_view why);
  /// Of those that are chosen. `why` is empty for those that stay.
  void leave_out_if(const std::function<std::string(const Chosen&)>& why);
};

// The steps, in their order. Each is in the file of its name.

/// By their names, their units and their values.
void choose_columns(FileSurvey& survey);
/// Those of the heading and the command line, and the sign. It is with `settle_units`.
void apply_stated_units(FileSurvey& survey);
/// The order of day and month, the zone, and what a stamp marks.
void settle_timing(FileSurvey& survey);
/// The units that are not stated.
void settle_units(FileSurvey& survey);
/// Which meters are inverters, their ratings, and which way they and tilted sensors face.
void fit_plant(FileSurvey& survey);

}  // namespace nowcastd
