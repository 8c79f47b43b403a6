#include "adapters/survey/column_meaning.hpp"

#include <algorithm>

#include "adapters/survey/words.hpp"
#include "adapters/text/numbers.hpp"
#include "adapters/text/strings.hpp"
#include "adapters/text/units.hpp"

// The words of loggers and portals, in English, German, Dutch, French, Italian, Spanish and Portuguese.
// `Words::has` explains the patterns.

namespace nowcastd {
namespace {

using Kind = Meaning::Kind;
using Plane = Meaning::Plane;

struct Unwanted {
  std::string_view patterns;
  std::string_view why;
};

constexpr std::string_view kNeither = "neither irradiance nor power";
constexpr std::string_view kStatistics =
    "std* stdev sd max* min minim* peak tmx tmn t_mx t_mn pmin pmax variance sigma hi_solar";

constexpr std::array kUnwantedAnywhere{
    Unwanted{"*flag qc qn qf quality source uncert* status code error* fault* alarm* type reliab* valid* "
             "record health evt mode",
             "a flag or a code"},
    Unwanted{"nwp *clearsky clear* clrsky cs csky forecast* fcst fc predict* model* expected estimat* pvlib "
             "toa etr etrn extra* prognos* theor* budget target",
             "modelled, not measured"},
    Unwanted{"*temp tamb tmod *wind humid* volt* current amp amps freq* pressure rain* precip* factor pf cos "
             "ratio efficiency pr duration sunshine",
             kNeither},
    Unwanted{"zenith* azimuth* elevation angle sza aoi deg", "an angle"},
};

constexpr std::array kUnwantedLight{
    Unwanted{"uv* ir lw* *longwave *infrared net* reflect* albedo* par ppfd illum* lum* lower upwell* uw "
             "*swout swu rear back*",
             "another kind of radiation"},
    Unwanted{"gni *globalnormal bhi *directhoriz *beamhoriz =gbi =gdi =gri",
             "only a part of the light, or on another plane"},
    Unwanted{"accum* cumul* daily today heute oggi odierna 24_hours 24_stunden 24_h", "a sum over a day"},
    Unwanted{"no_corr uncorr*", "uncorrected"},
};

constexpr std::array kUnwantedPower{
    Unwanted{"*consum *verbrauch *verbruik load* *import purchas* *bezug batt* bat *charg *akku self* eigen* "
             "house* wh_in used usage from_grid",
             "not production"},
    Unwanted{"*reactiv apparent blind* schein* var kvar* va kva", "not active power"},
    Unwanted{"*setpoint limit* curtail* loss* il rated nominal capacity specific spez* normali*",
             "a limit, a loss or a rating"},
};

constexpr std::string_view kDirectNormal = "*dni bni *directnormal *normaldirect *dirnorm *beam =gbn pyrhel*";
constexpr std::string_view kDiffuse = "*dhi dif diff* difus* =gdh =ds =fdlberg";
constexpr std::string_view kTiltedWords = "*poa gti gii *tilt plane incl* *globinc geneigt* modulebene =gi";
constexpr std::string_view kHorizontalWords = "*ghi *horiz *globhor =gh =gs =fglberg swdown *swdwn";
constexpr std::string_view kGlobalWords =
    "*global glob *shortwave *swin swd* *swupper *swavg *srsw =sw *dwsolar";
constexpr std::string_view kLightWords =
    "*irrad irr* *radia rad *strahl *straling pyr* *srad slr* insol* *rayonnement ensoleil* *refcell "
    "*soldown";
constexpr std::string_view kPowerWords =
    "*power *potenza *potencia *puissance *leistung *vermogen pac p pv ac produ* gen generat* output out inv "
    "inverter* wr "
    "meter watt* solar w kw mw";
constexpr std::string_view kEnergyWords =
    "*energ *yield *ertrag erzeug* *opbrengst opwek* rendimento wh kwh mwh eday etotal";

std::string_view why_unwanted(const Words& words, std::span<const Unwanted> rules) {
  const auto rule = std::ranges::find_if(rules, [&](const Unwanted& one) { return words.has(one.patterns); });
  return rule == rules.end() ? "" : rule->why;
}

/// As in `ac_kw`, or `Irradiance W/m2`.
std::string_view unit_in_name(std::string_view name, const Words& words) {
  if (const std::string_view last = plain_unit(name.substr(name.find_last_of(" _,") + 1));
      last.find('/') != std::string_view::npos)
    return last;
  for (const std::string_view unit : {"kWh", "MWh", "Wh", "kW", "MW", "W"}) {
    if (words.has(letters_of(unit))) return unit;
  }
  return words.has("lux") ? "lux" : "";
}

std::optional<Surface> surface_in(const Words& words) {
  constexpr std::array<std::string_view, 8> kPoints{"north", "northeast", "east", "southeast",
                                                    "south", "southwest", "west", "northwest"};
  const std::vector<std::string>& all = words.all();
  for (std::size_t i = 0; i + 1 < all.size(); ++i) {
    const double tilt = parse_reading(all[i]).value_or(0);
    const auto point = std::ranges::find(kPoints, all[i + 1]);
    if (tilt >= 10 && tilt <= 90 && point != kPoints.end())
      return Surface{tilt, 45.0 * (point - kPoints.begin())};
  }
  return std::nullopt;
}

Plane plane_of(const Words& words) {
  const bool tilted = words.has(kTiltedWords);
  const bool horizontal = words.has(kHorizontalWords);
  // AlsoEnergy's stations are named for both of their sensors.
  if (tilted && horizontal)
    return words.has("sun_2") ? Plane::kHorizontal : (words.has("sun") ? Plane::kTilted : Plane::kUnsaid);
  if (tilted || horizontal) return tilted ? Plane::kTilted : Plane::kHorizontal;
  return words.has(kGlobalWords) ? Plane::kLikelyHorizontal : Plane::kUnsaid;
}

Meaning as_irradiance(const Words& words, std::string_view unit, bool is_named) {
  if (const std::string_view why = why_unwanted(words, kUnwantedLight); !why.empty())
    return {.kind = Kind::kUnwanted, .why = why};
  Meaning meaning{.kind = Kind::kIrradiance, .unit = unit, .is_guess = !is_named};
  if (unit.find('/') == std::string_view::npos && !unit.ends_with("lux"))
    meaning.unit = plain_unit(std::string(unit) + "/m2");
  if (meaning.unit.empty() && words.has("mj")) meaning.unit = "MJ/m2";
  if (meaning.unit.empty() && words.has("=gs =ds =fglberg =fdlberg")) meaning.unit = "J/cm2";  // DWD's.
  meaning.is_energy = meaning.unit.find_first_of("hJ") != std::string_view::npos;
  if (words.has(kDirectNormal)) {
    meaning.quantity = Quantity::kDni;
  } else if (words.has(kDiffuse)) {
    meaning.quantity = Quantity::kDhi;
  } else if (words.has("direct* direkt* direta")) {
    return {.kind = Kind::kUnwanted, .why = "direct light, but not said to be at normal incidence"};
  } else {
    meaning.surface = surface_in(words);
    meaning.plane = meaning.surface ? Plane::kTilted : plane_of(words);
    if (meaning.plane == Plane::kTilted) meaning.quantity = Quantity::kPoaGlobal;
  }
  return meaning;
}

Meaning::Source source_of(const Words& words) {
  using enum Meaning::Source;
  if (words.has("dc pdc mpp* string* *earray")) return kDc;
  if (words.has("phs* phase* l_1 l_2 l_3")) return kPhase;
  if (words.has("*export *feed *einspeis grid netz") && !words.has("grid_ms")) return kGrid;
  return words.has(kPowerWords) || words.has(kEnergyWords) ? kOutput : kUnsaid;
}

Meaning as_power(const Words& words, std::string_view unit) {
  if (const std::string_view why = why_unwanted(words, kUnwantedPower); !why.empty())
    return {.kind = Kind::kUnwanted, .why = why};
  return {.kind = Kind::kPower,
          .quantity = Quantity::kPac,
          .unit = unit,
          .source = source_of(words),
          .is_energy = unit.empty() ? words.has(kEnergyWords) : unit.ends_with('h'),
          .is_running_total = words.has(
              "total* tot counter cumul* lifetime today daily day oggi heute zahler* *etotal *eday"),
          .is_whole_plant = words.has("total* sum plant site system meter anlage gesamt*"),
          .is_one_inverter = words.has("inv inverter* wr wechselrichter onduleur inversor")};
}

std::optional<Quantity> weather_in(const Words& words) {
  if (words.has("*windspeed *windgeschw") && !words.has("gust* dir*")) return Quantity::kWindSpeed;
  if (!words.has("*temp tamb tmod")) return std::nullopt;
  if (words.has("mod* cell panel tmod")) return Quantity::kTempModule;
  return words.has("air amb* out* aussen* tamb") ? std::optional(Quantity::kTempAir) : std::nullopt;
}

}  // namespace

Meaning meaning_of(std::string_view name, std::string_view unit_text, std::string_view statistic) {
  const Words words(name);
  std::string_view unit = plain_unit(unit_text);
  if (unit.empty()) unit = unit_in_name(name, words);
  // The highest reading of a counter is as good as its last.
  if ((words.has(kStatistics) || Words(statistic).has(kStatistics)) && !unit.ends_with('h'))
    return {.kind = Kind::kUnwanted, .why = "a statistic"};
  const std::string_view why = why_unwanted(words, kUnwantedAnywhere);
  if (const std::optional<Quantity> weather = weather_in(words); weather && why == kNeither)
    return {
        .kind = Kind::kWeather, .quantity = *weather, .why = "weather, which only a configuration can add"};
  if (!why.empty() || unit == kOtherUnit)
    return {.kind = Kind::kUnwanted, .why = why.empty() ? kNeither : why};

  const bool is_named_light = words.has(kDirectNormal) || words.has(kDiffuse) || words.has(kLightWords) ||
                              plane_of(words) != Plane::kUnsaid || (words.has("=solar") && unit.empty());
  const bool is_per_area = unit.find('/') != std::string_view::npos || unit.ends_with("lux");
  const bool is_named_power = words.has("*power *leistung pac produ*") && !words.has(kLightWords);
  if (is_per_area || (is_named_light && !is_named_power))
    return as_irradiance(words, unit, is_named_light || words.has("solar sun"));
  if (!unit.empty() || words.has(kPowerWords) || words.has(kEnergyWords)) return as_power(words, unit);
  if (const std::string_view other = why_unwanted(words, kUnwantedLight); !other.empty())
    return {.kind = Kind::kUnwanted, .why = other};
  return {};
}

}  // namespace nowcastd
