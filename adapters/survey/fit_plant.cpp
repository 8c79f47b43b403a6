#include <fmt/format.h>

#include <numeric>
#include <set>

#include "adapters/survey/file_survey.hpp"
#include "adapters/text/places.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

using Response = OrientationFit::Response;

constexpr double kSumTolerance = 0.08;   // Cables and a transformer lose less.
constexpr double kTwinTolerance = 0.05;  // Of two meters of one plant, apart from those losses.
constexpr double kMostSpread = 15;       // Degrees, of a fit that is used.
constexpr double kNearPeak = 0.985;      // Readings above this share of the peak are at it.
constexpr double kClippedShare = 0.05;   // Of the readings by day, if the peak is a limit.
constexpr double kHeadroom = 1.1;        // Above a peak that is no limit.
constexpr double kUsualAcPerDc = 0.8;
constexpr double kInverterEfficiency = 0.96;
constexpr double kMostRating = 1e10;

double mean_of(const Trace& trace) {
  double sum = 0;
  for (const Trace::Point& point : trace.points) sum += std::max(point.value, 0.0);
  return sum / (trace.points.size() + 1e-9);
}

/// The sum of the sizes of their differences, over that of the first. Missing if they have other times.
double relative_distance(const Trace& a, const Trace& b) {
  if (a.points.size() != b.points.size()) return kMissing;
  double apart = 0;
  for (std::size_t i = 0; i < a.points.size(); ++i) apart += std::abs(a.points[i].value - b.points[i].value);
  return apart / a.points.size() / mean_of(a);
}

/// The plant is the sum of its inverters, so no energy may count twice.
void leave_out_repeats(FileSurvey& survey) {
  std::vector<const Chosen*> meters;
  std::vector<double> means;
  for (const Chosen& one : survey.chosen) {
    if (!one.is_power()) continue;
    meters.push_back(&one);
    means.push_back(mean_of(survey.trace(one)));
  }
  if (meters.size() < 2) return;
  const std::size_t largest = std::ranges::max_element(means) - means.begin();
  const FileColumn* total = meters[largest]->column;
  const double rest = std::accumulate(means.begin(), means.end(), 0.0) - means[largest];
  const Chosen& other = *meters[largest == 0 ? 1 : 0];
  const bool is_twin =
      meters.size() == 2 && letters_of(other.name()) != letters_of(total->heading.name) &&
      relative_distance(survey.trace(*meters[largest]), survey.trace(other)) < kTwinTolerance;
  const bool is_sum = meters.size() > 2 && std::abs(rest / means[largest] - 1) < kSumTolerance;
  const Meaning& its = meters[largest]->meaning;
  const bool is_named_whole = its.is_whole_plant ? !other.meaning.is_whole_plant
                                                 : other.meaning.is_one_inverter && !its.is_one_inverter;
  const bool is_whole = is_named_whole && rest < (1 + kSumTolerance) * means[largest];
  const std::string name = excerpt(total->heading.name);
  survey.leave_out_if([&](const Chosen& one) -> std::string {
    if (is_sum) return one.column == total ? "the sum of the others" : "";
    if (!one.is_power() || one.column == total) return "";
    return is_twin || is_whole ? "its power is in " + name : "";
  });
  std::set<std::string> kinds;
  for (const Chosen& one : survey.chosen) kinds.insert(one.is_power() ? letters_of(one.name()) : "");
  kinds.erase("");
  if (kinds.size() > 1 && survey.file->sensor_column.empty())
    survey.warn(
        "the plant is taken to be the sum of the columns of power; if one includes another, choose with "
        "--column");
}

void add_surface(const Surface& surface, JsonObject& keys) {
  if (surface.tracker) {
    keys.raw("tracker", surface.tracker->backtrack ? "{}" : R"({"backtrack":false})");
  } else {
    keys.number("surface_tilt", surface.tilt).number("surface_azimuth", surface.azimuth);
  }
}

/// To three digits.
double rounded_up(double value) {
  const double unit = std::pow(10, std::max(std::floor(std::log10(value)) - 2, 0.0));
  return std::ceil(value / unit) * unit;
}

std::string peak_text(double value) {
  return value < 1e5 ? fmt::format("{:.6g}", value) : fmt::format("{:.0f}", value);
}

std::string power_text(double watts) {
  return watts >= 1e6 ? fmt::format("{:.4g} MW", watts / 1e6) : fmt::format("{:.4g} kW", watts / 1e3);
}

/// Gives the flags' plane to the columns that are tilted or do not say. Returns whether any took it.
bool apply_tilt_flags(FileSurvey& survey) {
  using enum Meaning::Plane;
  const Surface& given = survey.hints->surface;
  const auto has = [&](Meaning::Plane plane) {
    return std::ranges::any_of(survey.chosen, [&](const Chosen& one) {
      return one.meaning.plane == plane && (one.meaning.quantity == Quantity::kGhi || plane == kTilted);
    });
  };
  if (!known(given.tilt)) return false;
  // A lone `Global` may be all that the flags can mean.
  const bool is_needed =
      has(kTilted) || has(kUnsaid) || has(kHorizontal) || survey.first_of(Quantity::kPac) != nullptr;
  bool taken = false;
  for (Chosen& one : survey.chosen) {
    const bool may_be_tilted =
        one.meaning.plane == kUnsaid || (one.meaning.plane == kLikelyHorizontal && !is_needed);
    if (one.meaning.quantity == Quantity::kGhi && may_be_tilted && given.tilt > 0)
      one.meaning.quantity = Quantity::kPoaGlobal;
    if (one.meaning.quantity != Quantity::kPoaGlobal) continue;
    one.meaning.surface = given;
    taken = true;
  }
  return taken;
}

void orient_sensor(FileSurvey& survey, Chosen& one, const Trace* ghi) {
  const Surface& stated = survey.file->heading.facts.surface;
  if (one.meaning.surface || known(stated.tilt + stated.azimuth)) {
    one.surface = one.meaning.surface.value_or(stated);
    return;
  }
  const OrientationFit::Estimate fit = survey.sun->orientation(
      survey.trace(one), ghi != nullptr ? Response::kCalibrated : Response::kIrradiance, ghi);
  one.surface = fit.surface;
  one.grounds += "; the plane is fitted";
  if (fit.spread < kMostSpread) return;
  const std::string text = excerpt(one.name()) + " is tilted, and the data shows only roughly how";
  if (ghi != nullptr || survey.first_of(Quantity::kPac) != nullptr)
    return survey.warn(text + "; give --surface-tilt and --surface-azimuth");
  if (survey.questions.empty())
    survey.questions.push_back(
        {text + ". Azimuth runs clockwise from north.",
         fmt::format("--surface-tilt {:g} --surface-azimuth {:g}", fit.surface.tilt, fit.surface.azimuth)});
}

std::string add_sensor(FileSurvey& survey, const Chosen& one, const Trace& trace) {
  constexpr std::array kLabels{"instant", "end", "start"};
  std::string id = survey.draft.claim_id(one.column->heading.bare_name);
  JsonObject keys;
  keys.text("id", id).text("column", one.column->key).text("quantity", info(one.meaning.quantity).name);
  keys.text("interval", format_duration(one.reading.interval));
  if (one.reading.is_counter) keys.raw("counter", "true");
  if (!one.reading.is_counter) keys.text("label", kLabels.at(static_cast<std::size_t>(survey.timing.label)));
  if (!one.unit.empty()) keys.text("unit", one.unit);
  if (one.gain != 1) keys.number("gain", one.gain);
  const bool is_tilted = one.meaning.quantity == Quantity::kPoaGlobal;
  if (is_tilted) add_surface(one.surface, keys);

  const std::string_view form =
      one.reading.is_counter ? ", from a counter" : (one.meaning.is_energy ? ", from energy" : "");
  std::string reading = fmt::format(
      "{}{} in {}, every {}{}", info(one.meaning.quantity).name, form, one.unit.empty() ? "W/m2" : one.unit,
      format_duration(one.reading.interval), is_tilted ? ", " + surface_text(one.surface) : "");
  if (!trace.points.empty())
    reading += fmt::format("; peak {} {} at {}", peak_text(trace.peak().value),
                           info(one.meaning.quantity).unit, format_time(trace.peak().stamp));
  survey.say(excerpt(one.name()), reading, one.grounds);
  survey.draft.sensors.push_back({keys, reading + '.'});
  if (one.meaning.is_guess && !one.is_power() && one.meaning.unit.empty() && survey.hints->units.empty())
    survey.warn(fmt::format("{0} is taken for irradiance; if it is power, add --column {1}",
                            excerpt(one.name()), excerpt("pac=" + one.column->key)));
  return id;
}

void add_inverter(FileSurvey& survey, const std::string& meter, const Trace& trace, const Trace* ghi,
                  const std::optional<Surface>& given) {
  const double peak = std::clamp(trace.points.empty() ? 0 : trace.peak().value, 1.0, kMostRating / 2);
  const auto count_above = [&](double share) {
    return std::ranges::count_if(trace.points,
                                 [&](const Trace::Point& point) { return point.value > share * peak; });
  };
  const bool clips = count_above(kNearPeak) > std::max(3.0, kClippedShare * count_above(1 - kNearPeak));
  const OrientationFit::Estimate fit =
      survey.sun->orientation(trace, Response::kPower, ghi, (clips ? kNearPeak : kHeadroom) * peak);
  const Surface surface = given.value_or(fit.surface);
  // Against a clear sky, the fit's rating would be that of the mean cloud.
  const double bright = 1000 * survey.sun->brightness(trace, surface);
  const double pdc0 =
      rounded_up(std::clamp(known_or(ghi != nullptr ? fit.rating : bright, peak) / kInverterEfficiency,
                            peak / 2, std::min(10 * peak, kMostRating / 2)));
  const double pac0 = rounded_up(clips ? peak : std::max(kHeadroom * peak, kUsualAcPerDc * pdc0));

  JsonObject keys;
  keys.text("id", survey.draft.claim_id(meter + "_inverter")).number("pac0", pac0).text("meter", meter);
  std::string reading = fmt::format("an inverter of {}", power_text(pac0));
  const bool has_array = given || fit.spread < kMostSpread;
  if (has_array) {
    JsonObject array;
    add_surface(surface, array.number("pdc0", pdc0));
    keys.raw("arrays", '[' + array.str() + ']');
    reading += fmt::format(", with {}p {}", power_text(pdc0), surface_text(surface));
  }
  survey.say("", reading,
             has_array ? "fitted to the whole file" : "its peak; the way it faces is left to be learned");
  survey.draft.inverters.push_back(
      {keys, "CHECK pac0, the AC limit in W, against the nameplate. These figures are fitted."});
}

}  // namespace

void fit_plant(FileSurvey& survey) {
  if (survey.hints->columns.empty()) leave_out_repeats(survey);
  const bool is_of_sensors = apply_tilt_flags(survey);
  const bool is_of_arrays = known(survey.hints->surface.tilt) && !is_of_sensors;
  if (is_of_arrays && survey.hints->surface.tilt > 0 && survey.first_of(Quantity::kPac) == nullptr)
    survey.warn("--surface-tilt is not used, since no column is tilted");
  std::optional<Trace> ghi;
  if (const Chosen* found = survey.first_of(Quantity::kGhi)) ghi = survey.trace(*found);
  const Trace* light = ghi ? &*ghi : nullptr;
  for (Chosen& one : survey.chosen) {
    if (one.meaning.quantity == Quantity::kPoaGlobal) orient_sensor(survey, one, light);
    const Trace trace = survey.trace(one);
    const std::string id = add_sensor(survey, one, trace);
    if (one.is_power())
      add_inverter(survey, id, trace, light,
                   is_of_arrays ? std::optional(survey.hints->surface) : std::nullopt);
  }
}

}  // namespace nowcastd
