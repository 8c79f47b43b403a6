#include "adapters/conversion.hpp"

#include "adapters/text/strings.hpp"
#include "engine/numeric.hpp"
#include "engine/samples/sentinels.hpp"

namespace nowcastd {
namespace {

struct Unit {
  std::string_view name;
  Linear conversion;
};

std::vector<Unit> units_for(const SensorOptions& sensor) {
  constexpr double kLuxPerWatt = 126.7;  // What weather stations assume of daylight.
  const double per_interval = 1 / to_seconds(sensor.interval);
  const std::string_view own = info(sensor.quantity).unit;
  if (sensor.counter) return {{"Wh", {}}, {"kWh", {1e3}}, {"MWh", {1e6}}};
  if (own == "W/m2") {
    return {{own, {}},
            {"kW/m2", {1e3}},
            {"lux", {1 / kLuxPerWatt}},
            {"klux", {1e3 / kLuxPerWatt}},
            {"J/m2", {per_interval}},
            {"kJ/m2", {1e3 * per_interval}},
            {"MJ/m2", {1e6 * per_interval}},
            {"J/cm2", {1e4 * per_interval}},
            {"Wh/m2", {3600 * per_interval}},
            {"kWh/m2", {3.6e6 * per_interval}}};
  }
  if (own == "W")
    return {{own, {}},
            {"kW", {1e3}},
            {"MW", {1e6}},
            {"Wh", {3600 * per_interval}},
            {"kWh", {3.6e6 * per_interval}},
            {"MWh", {3.6e9 * per_interval}}};
  if (own == "A") return {{own, {}}, {"mA", {1e-3}}, {"kA", {1e3}}};
  if (own == "degC") return {{own, {}}, {"degF", {1 / 1.8, -32 / 1.8}}, {"K", {1, -273.15}}};
  if (own == "m/s") return {{own, {}}, {"km/h", {1 / 3.6}}, {"mph", {0.44704}}, {"knots", {0.514444}}};
  return {{own, {}}};
}

std::string plain(std::string_view unit) {
  std::string text = replaced(replaced(replaced(unit, "²", "2"), "°", "deg"), "^", "");
  std::erase(text, ' ');
  return replaced(text, "m-2", "/m2");
}

}  // namespace

std::optional<Linear> unit_conversion(std::string_view unit, const SensorOptions& sensor) {
  for (const Unit& candidate : units_for(sensor)) {
    if (equal_ignoring_case(plain(unit), candidate.name)) return candidate.conversion;
  }
  return std::nullopt;
}

std::string unit_names(const SensorOptions& sensor) {
  std::string names;
  for (const Unit& unit : units_for(sensor)) names.append(names.empty() ? "" : ", ").append(unit.name);
  return names;
}

double Conversion::operator()(double raw, Quantity quantity) const {
  if (std::isnan(raw) || std::ranges::count(missing, raw) > 0) return kMissing;
  if (!throttled_when.empty()) return std::ranges::count(throttled_when, raw) > 0 ? 1 : 0;
  if (is_sentinel(raw, quantity)) return kMissing;
  return unit.value_or(Linear{})(calibration(raw));
}

}  // namespace nowcastd
