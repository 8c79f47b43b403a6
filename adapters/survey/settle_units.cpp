#include <fmt/format.h>

#include "adapters/conversion.hpp"
#include "adapters/survey/file_survey.hpp"
#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

constexpr std::size_t kPointsForUnits = 20'000;

// The bright values of irradiance, over a clear sky.
constexpr double kLeastSunny = 0.7;  // Of a file that has some sun, as is the next.
constexpr double kMostSunny = 1.4;
constexpr double kDullestDay = 0.12;
constexpr double kDarkestDay = 0.02;
constexpr double kDullestWeek = 0.4;
constexpr double kBrightestReading = 2;
constexpr double kLikelyTilted = 1.25;
constexpr Duration kSeesSomeSun = 7 * 24h;

constexpr double kLeastWatts = 100;  // No plant's peak is lower, so such numbers are of kW or MW.
constexpr double kLargestPlant = 2e9;
constexpr double kMostAtNight = 0.15;

/// Those in which the values would be a sunny day's.
std::vector<std::string_view> fitting_units(const Chosen& one, double brightness) {
  std::vector<std::string_view> found;
  for (const std::string_view unit :
       {"kW/m2", "Wh/m2", "kWh/m2", "J/cm2", "kJ/m2", "MJ/m2", "J/m2", "lux", "klux"}) {
    Chosen other = one;
    other.set_unit(unit);
    const double ratio = brightness * other.reading.scale / one.reading.scale;
    // Some are the same at this interval.
    const auto is_same = [&](std::string_view known_unit) {
      Chosen earlier = one;
      earlier.set_unit(known_unit);
      return std::abs(earlier.reading.scale / other.reading.scale - 1) < 1e-9;
    };
    if (ratio > kLeastSunny && ratio < kMostSunny && std::ranges::none_of(found, is_same))
      found.push_back(unit);
  }
  return found;
}

void settle_light_unit(FileSurvey& survey) {
  const Chosen* ghi = survey.first_of(Quantity::kGhi);
  const Chosen* witness = ghi != nullptr ? ghi : survey.first_of(Quantity::kPoaGlobal);
  if (witness == nullptr) return;
  const Trace trace = survey.trace(*witness, kPointsForUnits);
  const bool is_tilted =
      ghi == nullptr || (ghi->meaning.plane == Meaning::Plane::kUnsaid && survey.hints->surface.tilt > 0);
  const double brightness =
      survey.sun->brightness(trace, is_tilted ? usual_surface(survey.sun->location().latitude) : Surface{});
  if (!(brightness > 0)) return;
  const std::string name = excerpt(witness->name());
  const bool is_long = trace.points.back().stamp - trace.points.front().stamp > kSeesSomeSun;
  if (brightness > (is_long ? kDullestWeek : kDullestDay) && brightness < kBrightestReading) {
    if (!is_tilted && brightness > kLikelyTilted && survey.hints->gain == 1)
      survey.warn(
          fmt::format("{} reaches {:.1f} times a clear sky: if it is tilted, give --surface-tilt and "
                      "--surface-azimuth; else check its calibration",
                      name, brightness));
    return;
  }
  const std::string text = fmt::format("{} reaches {:.2g} times a clear sky if it is in {}", name, brightness,
                                       witness->unit.empty() ? "W/m2" : witness->unit);
  const std::vector<std::string_view> fitting = fitting_units(*witness, brightness);
  const bool is_stated = !witness->unit.empty() || survey.hints->gain != 1;
  if (!is_stated && fitting.empty() && witness->meaning.is_guess) {
    survey.questions.push_back(
        {text + ". Give its unit: W/m2 for irradiance, W, kW or MW for power, or Wh or kWh for energy.",
         "--unit UNIT"});
    return;
  }
  if (is_stated || fitting.empty() || survey.sun->night_share(trace) > kMostAtNight)
    return survey.warn(text + ": check the unit, the sensor, and that it is irradiance");
  if (fitting.size() > 1 || (brightness > kDarkestDay && brightness < 1 && !is_long) ||
      witness->meaning.is_guess) {
    survey.questions.push_back(
        {fmt::format("{}. These would fit: {}. For power, give W, kW or MW.", text, fmt::join(fitting, ", ")),
         fmt::format("--unit {}", fitting[0])});
    return;
  }
  for (Chosen& one : survey.chosen) {
    if (!one.is_power() && one.unit.empty() && one.set_unit(fitting[0]))
      one.grounds += "; the unit by the sun";
  }
}

/// The sun cannot tell kW from MW.
void settle_power_unit(FileSurvey& survey) {
  double peak = 0;
  const Chosen* unstated = nullptr;
  for (Chosen& one : survey.chosen) {
    if (!one.is_power() || !one.unit.empty()) continue;
    unstated = &one;
    if (const Trace trace = survey.trace(one); !trace.points.empty())
      peak = std::max(peak, trace.peak().value);
  }
  if (unstated == nullptr) return;
  const std::string name = excerpt(unstated->name());
  const std::string hours = unstated->meaning.is_energy ? "h" : "";
  const std::string text =
      fmt::format("{} names no unit, and at up to {:.3g} it is too small for W{}", name, peak, hours);
  if (peak >= kLeastWatts) {
    for (Chosen& one : survey.chosen) {
      if (one.is_power() && one.unit.empty() && one.set_unit(one.meaning.is_energy ? "Wh" : "W"))
        one.grounds += "; the unit is assumed";
    }
    survey.warn(fmt::format("{} names no unit, and is taken to be in W{}; --unit kW{} changes that", name,
                            hours, hours));
  } else if (survey.has_irradiance()) {
    survey.warn(
        fmt::format("{}, so the plant is not forecast; add --unit kW{} or --unit MW{}", text, hours, hours));
    survey.leave_out_if([](const Chosen& one) {
      return one.is_power() && one.unit.empty() ? "power in an unknown unit" : "";
    });
  } else {
    survey.questions.push_back(
        {fmt::format("{}: say kW{} or MW{}.", text, hours, hours), "--unit kW" + hours});
  }
}

void settle_sign(FileSurvey& survey, Chosen& one) {
  const Trace trace = survey.trace(one, kPointsForUnits);
  double sum = 0;
  double size = 0;
  for (const Trace::Point& point : trace.points) {
    sum += point.value;
    size += std::abs(point.value);
  }
  constexpr double kMostlyNegative = -0.8;
  Trace turned = trace;
  for (Trace::Point& point : turned.points) point.value = -point.value;
  if (!(sum < kMostlyNegative * size) || !follows_day(turned)) return;
  one.gain = -one.gain;
  one.reading.scale = -one.reading.scale;
  one.grounds += "; production is negative";
}

}  // namespace

void apply_stated_units(FileSurvey& survey) {
  const bool has_irradiance = survey.has_irradiance();
  std::vector<std::string> unused = survey.hints->units;
  for (Chosen& one : survey.chosen) {
    if (one.is_power() != has_irradiance) one.reading.scale = one.gain = survey.hints->gain;
    if (!one.meaning.unit.empty()) one.set_unit(one.meaning.unit);
    for (const std::string& unit : survey.hints->units) {
      if (one.set_unit(unit)) std::erase(unused, unit);
    }
    if (one.is_power() && one.gain == 1 && !one.reading.is_counter) settle_sign(survey, one);
  }
  if (!unused.empty() && !survey.chosen.empty()) {
    const Chosen& first = survey.chosen[0];
    throw InputError(fmt::format("--unit: {} fits no column that is used; {} may be in {}",
                                 excerpt(unused[0]), excerpt(first.name()), unit_names(first.sensor())));
  }
}

void settle_units(FileSurvey& survey) {
  if (survey.sun && survey.questions.empty()) {
    const auto is_lit_at_night = [&](const Chosen& one) {
      return one.is_power() && survey.sun->night_share(survey.trace(one, kPointsForUnits)) > kMostAtNight;
    };
    if (survey.hints->columns.empty() && !std::ranges::all_of(survey.chosen, is_lit_at_night))
      survey.leave_out_if([&](const Chosen& one) {
        return is_lit_at_night(one) ? "it goes on at night, so it is not PV power alone" : "";
      });
    if (const auto lit = std::ranges::find_if(survey.chosen, is_lit_at_night); lit != survey.chosen.end()) {
      const std::string text =
          excerpt(lit->name()) +
          " goes on at night, so it is not PV power alone, or the zone or the position is wrong";
      if (survey.hints->columns.empty())
        throw InputError(
            fmt::format("{}: {}; to use it all the same, name it with --column", survey.file->name, text));
      survey.warn(text);
    }
    settle_light_unit(survey);
  }
  settle_power_unit(survey);
  for (const Chosen& one : survey.chosen) {
    const Trace trace = survey.trace(one, kPointsForUnits);
    if (one.is_power() && !trace.points.empty() && trace.peak().value > kLargestPlant)
      return survey.warn(fmt::format("{} reaches {:.1f} GW if it is in {}; --unit W changes that",
                                     excerpt(one.name()), trace.peak().value / 1e9, one.unit));
  }
}

}  // namespace nowcastd
