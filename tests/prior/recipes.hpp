#pragma once

#include <array>
#include <string_view>

#include "engine/time.hpp"

namespace nowcastd {

/// What a site is made to forecast.
enum class Setting {
  kIrradiance,
  kMeterAlone,        ///< Power, with its pyranometers taken away.
  kMeter,             ///< Power, with them.
  kNoMeter,           ///< The modelled power of a made-up inverter under the measured light.
  kMadeUpMeterAlone,  ///< The same two, with a pyranometer's readings for the meter's.
  kMadeUpMeter,
};

/// One way to replay one of the benchmark's cases.
struct Recipe {
  std::string_view name;
  Setting setting;
  Duration step;
  int thousands;  ///< Of examples, roughly. It goes with the skies that a case has seen, and not with its
                  ///< rows.

  /// Whether its inputs hold an earlier stage's forecasts, and so depend on the prior.
  bool is_guided() const {
    return setting == Setting::kMeter || setting == Setting::kNoMeter || setting == Setting::kMadeUpMeter;
  }
};

inline constexpr auto kRecipes = [] {
  using enum Setting;
  return std::to_array<Recipe>({
      {"surfrad-dni", kIrradiance, 15min, 650},
      {"surfrad-dni", kIrradiance, 30min, 100},
      {"ecmwf", kIrradiance, 1h, 500},
      {"brasilia", kIrradiance, 1h, 160},
      {"ajaccio", kIrradiance, 15min, 200},
      {"ajaccio", kIrradiance, 1h, 80},
      {"dtu", kIrradiance, 1min, 250},
      {"dtu", kIrradiance, 5min, 100},
      {"dtu", kIrradiance, 15min, 80},
      {"dtu", kIrradiance, 1h, 20},
      {"hebei-nwp", kIrradiance, 15min, 70},
      {"hebei-nwp", kIrradiance, 1h, 15},
      {"bangkok", kIrradiance, 1min, 80},
      {"bangkok", kIrradiance, 5min, 30},
      {"bangkok", kIrradiance, 15min, 15},
      {"enerpos", kIrradiance, 10min, 6},
      {"oahu", kIrradiance, 1s, 120},
      {"oahu", kIrradiance, 5s, 40},
      {"oahu", kIrradiance, 20s, 20},
      {"oahu", kIrradiance, 1min, 15},
      {"varennes", kIrradiance, 1s, 40},
      {"varennes", kIrradiance, 10s, 15},
      {"hebei-nwp", kMeterAlone, 15min, 50},
      {"bangkok", kMeterAlone, 1min, 40},
      {"bangkok", kMeterAlone, 10min, 12},
      {"enerpos", kMeterAlone, 10min, 6},
      {"hebei-nwp", kMeter, 15min, 100},
      {"hebei-nwp", kMeter, 1h, 20},
      {"bangkok", kMeter, 1min, 100},
      {"bangkok", kMeter, 5min, 30},
      {"bangkok", kMeter, 15min, 15},
      {"enerpos", kMeter, 10min, 15},
      {"surfrad", kMadeUpMeterAlone, 15min, 120},
      {"dtu", kMadeUpMeterAlone, 1min, 60},
      {"brasilia", kMadeUpMeterAlone, 1h, 20},
      {"ajaccio", kMadeUpMeter, 15min, 100},
      {"dtu", kMadeUpMeter, 1min, 80},
      {"surfrad", kNoMeter, 30min, 90},
      {"dtu", kNoMeter, 5min, 30},
      {"ecmwf", kNoMeter, 1h, 60},
      {"ecmwf", kMadeUpMeterAlone, 1h, 80},
      {"oahu", kNoMeter, 2s, 30},
  });
}();

}  // namespace nowcastd
