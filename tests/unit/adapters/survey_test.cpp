#include <nlohmann/json.hpp>

#include "adapters/survey/column_meaning.hpp"
#include "adapters/web/reserve_tally.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/scenario.hpp"

namespace nowcastd {

TEST_CASE("a name and a unit say what a column holds") {
  using enum Quantity;
  for (const auto& [name, unit, quantity, plain] :
       std::initializer_list<std::tuple<const char*, const char*, Quantity, const char*>>{
           {"Globalstrahlung", "W/m²", kGhi, "W/m2"},
           {"SlrkW_Avg", "", kGhi, "kW/m2"},
           {"GHI 10 min", "W m-2", kGhi, "W/m2"},
           {"Radiación difusa", "kJ/m2", kDhi, "kJ/m2"},
           {"DirectNormal", "", kDni, ""},
           {"mast2_poa", "W/m^2", kPoaGlobal, "W/m2"},
           {"Solar power", "kW", kPac, "kW"},
           {"WR3 Ertrag", "[kWh]", kPac, "kWh"},
           {"pv_kw", "", kPac, "kW"}}) {
    const Meaning meaning = meaning_of(name, unit);
    const std::string column = name;
    CAPTURE(column);
    CHECK(meaning.kind == (quantity == kPac ? Meaning::Kind::kPower : Meaning::Kind::kIrradiance));
    CHECK(meaning.quantity == quantity);
    CHECK(meaning.unit == plain);
  }
  for (const std::string name :
       {"GHI_flag", "ghi_clearsky", "SlrW_TMx", "SlrW_Min", "Sun zenith", "Tilt_deg", "Pyranometer temp",
        "UV irradiance", "Power factor", "Reactive power", "Battery power", "Consumption kWh"}) {
    CAPTURE(name);
    CHECK(meaning_of(name).kind == Meaning::Kind::kUnwanted);
  }
  CHECK(meaning_of("AOD NI").kind == Meaning::Kind::kUnknown);
  CHECK(meaning_of("SlrW", "W/m^2", "Max").kind == Meaning::Kind::kUnwanted);
}

TEST_CASE("a forecast that knows when power falls needs less reserve than a fixed one") {
  const std::array<Duration, 1> horizons{1min};
  const Series series{.step = 1min, .horizons = horizons, .ramp = {.minimum = true}, .capacity = 1000};
  ReserveTally tally(series);
  // Power falls by 600 W at every fourth tick, and is otherwise steady or rising.
  const auto power_at = [](int tick) { return tick % 4 == 0 ? 200.0 : 800.0; };
  for (int tick = 0; tick <= 400; ++tick) {
    const Ramp perfect{Distribution::normal(power_at(tick + 1), 0)};
    tally.add({.series = series,
               .issue_time = morning() + tick * 1min,
               .observed = power_at(tick),
               .clear_sky_now = 900,
               .ramps = {&perfect, 1}});
  }
  const nlohmann::json found = nlohmann::json::parse(tally.json()).at(0);
  CHECK(found["short"] == 0);
  CHECK_NEAR(found["forecast"], 600 / 4.0, 1);
  CHECK_NEAR(found["fixed"], (3 * 600 + 200) / 4.0, 1);
}

}  // namespace nowcastd
