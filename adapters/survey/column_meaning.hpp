#pragma once

#include <optional>
#include <string_view>

#include "engine/samples/quantity.hpp"
#include "engine/solar/surface.hpp"

namespace nowcastd {

/// What the name and the unit of a column, a topic or a field say that it holds.
struct Meaning {
  enum class Kind { kUnknown, kIrradiance, kPower, kWeather, kUnwanted };
  /// Of global irradiance.
  enum class Plane { kUnsaid, kLikelyHorizontal, kHorizontal, kTilted };
  /// Of power: from the least to the most like an inverter's AC output.
  enum class Source { kDc, kPhase, kGrid, kUnsaid, kOutput };

  Kind kind = Kind::kUnknown;
  Quantity quantity = Quantity::kGhi;
  std::string_view unit;  ///< As a configuration names it, or empty.
  std::string_view why;   ///< It is unwanted.
  Plane plane = Plane::kUnsaid;
  std::optional<Surface> surface;  ///< From a name like `POA 40-South`.
  Source source = Source::kUnsaid;
  bool is_energy = false;
  bool is_running_total = false;
  bool is_whole_plant = false;
  bool is_one_inverter = false;
  bool is_guess = false;  ///< Only the unit says that it is irradiance.
};

/// `statistic` is a logger's word for how the values were made, or empty.
Meaning meaning_of(std::string_view name, std::string_view unit = {}, std::string_view statistic = {});

}  // namespace nowcastd
