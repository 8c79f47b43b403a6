#include "adapters/text/units.hpp"

#include <algorithm>
#include <array>

#include "adapters/text/strings.hpp"

namespace nowcastd {
namespace {

/// In lower case, and with no marks or bytes beyond ASCII, since a code page often spoils ² and °.
std::string bare_unit(std::string_view text) {
  std::string bare;
  for (const unsigned char c : text) {
    if (c < 128 && (std::isalnum(c) != 0 || c == '/' || c == '%')) bare += static_cast<char>(std::tolower(c));
  }
  bare = replaced(replaced(replaced(bare, "watts", "w"), "watt", "w"), "whr", "wh");
  for (const std::string_view area : {"permetersquared", "permetersq", "/metersquared", "persquaremeter",
                                      "/meter2", "/sqm", "/qm", "pm2", "/m2", "m2"}) {
    if (bare.ends_with(area)) return bare.substr(0, bare.size() - area.size()) + "/m";
  }
  return bare;
}

}  // namespace

std::string_view plain_unit(std::string_view text) {
  constexpr std::array<std::string_view, 16> kKnown{"W/m2",  "kW/m2", "Wh/m2", "kWh/m2", "J/m2", "kJ/m2",
                                                    "MJ/m2", "J/cm2", "W",     "kW",     "MW",   "Wh",
                                                    "kWh",   "MWh",   "lux",   "klux"};
  constexpr std::string_view kOthers =
      "% c f k degc degf deg degree degrees grad gradc celsius v vdc vac volt volts kv a amp amps ma hz m/s "
      "km/h mph kn "
      "knots meters/second m cm mm km in hpa pa kpa mb mbar ohm kohm va kva var kvar kvarh varh s min h hr "
      "lx cd/m kg/m "
      "umol/m2s1 umol/m2/s umol/s/m ppm code tenths wp kwp kwh/kwp kw/kwp kg";
  const std::string bare = bare_unit(text);
  const bool is_of_light = text.find("mW") == std::string_view::npos;
  for (const std::string_view unit : kKnown) {
    if (is_of_light && (bare == bare_unit(unit) || (bare == "j/cm" && unit == "J/cm2"))) return unit;
  }
  return std::ranges::count(split(kOthers, ' '), bare) > 0 || trim(text) == "°" ? kOtherUnit : "";
}

}  // namespace nowcastd
