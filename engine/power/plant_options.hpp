#pragma once

#include <string>
#include <vector>

#include "engine/solar/surface.hpp"

namespace nowcastd {

struct ArrayOptions {
  double pdc0 = 0;            ///< W at 1000 W/m² and 25 °C.
  double gamma_pdc = -0.004;  ///< Change of power per °C, as a fraction.
  double losses = 0;          ///< The fraction of DC power lost to wiring, mismatch and the like.
  double albedo = kDefaultAlbedo;
  Surface surface;
  bool is_assumed =
      false;  ///< It stands in for an inverter's unknown arrays, and the way it faces is learned.

  bool operator==(const ArrayOptions&) const = default;
};

/// The power model of Tascikaraoglu et al. (2016), equations 2 to 6.
struct TascikaraogluOptions {
  double no_load_loss = 0;    ///< W.
  double linear_loss = 0;     ///< Per W of AC power.
  double quadratic_loss = 0;  ///< Per W² of AC power.
  double dirt = 0.975;        ///< This and the next four are efficiencies.
  double reflection = 0.971;
  double mismatch = 0.97;
  double cable = 0.99;
  double mppt = 0.99;
  double irradiance_limit = 17.7;  ///< W/m² below which there is no output.

  bool operator==(const TascikaraogluOptions&) const = default;
};

struct InverterOptions {
  std::string id;
  double pac0 = 0;                                    ///< The AC limit in W.
  double efficiency = 0.96;                           ///< Nominal.
  std::string meter;                                  ///< The id of a `pac` sensor, or empty.
  std::string limit;                                  ///< The id of its own `pac_limit` sensor, or empty.
  std::vector<ArrayOptions> arrays;                   ///< May be empty if there is a meter.
  std::optional<Location> location;                   ///< Of its arrays' centre. The site's if empty.
  std::optional<double> area;                         ///< The ground that they cover, in m².
  std::optional<TascikaraogluOptions> tascikaraoglu;  ///< In place of PVWatts.
  bool maintenance = false;  ///< Its meter tells whether it is out, and teaches nothing.

  double pdc0() const {
    double sum = 0;
    for (const ArrayOptions& array : arrays) sum += array.pdc0;
    return sum;
  }

  bool operator==(const InverterOptions&) const = default;
};

/// What a forecast adds for inverters and the plant.
struct RampOptions {
  bool minimum = false;        ///< Quantiles of the lowest power between now and each horizon.
  std::optional<double> drop;  ///< The probability of a fall by more than this share of the AC limit.
  bool energy = false;         ///< The expected energy up to each horizon.

  bool any() const { return minimum || drop || energy; }

  bool operator==(const RampOptions&) const = default;
};

}  // namespace nowcastd
