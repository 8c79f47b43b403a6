#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/models/model_options.hpp"
#include "engine/power/plant_options.hpp"
#include "engine/samples/quantity.hpp"
#include "engine/solar/solis.hpp"
#include "engine/time.hpp"

namespace nowcastd {

/// What a sample's stamp marks: an instant, or one end of the interval that it is the mean of.
enum class Label { kInstant, kEnd, kStart };

struct SensorOptions {
  std::string id;
  Quantity quantity = Quantity::kGhi;
  Duration interval = 1s;
  Label label = Label::kInstant;
  Location location;
  Surface surface;           ///< Of a `poa_global` sensor.
  bool maintenance = false;  ///< Its samples are counted, and not used.
  bool counter = false;      ///< Of a `pac` sensor: its values are the energy so far in Wh, and not power.
  bool on_change = false;    ///< A value stands until the next, or until a sample that has none.

  /// The time that the engine expects on a sample which the sensor stamped with `stamp`.
  Time end_for(Time stamp) const { return label == Label::kStart ? stamp + interval : stamp; }
  Time stamp_for(Time end) const { return label == Label::kStart ? end - interval : end; }

  bool operator==(const SensorOptions&) const = default;
};

struct PointOptions {
  std::string id;
  Location location;

  bool operator==(const PointOptions&) const = default;
};

inline constexpr std::array kOutsideQuantities{Quantity::kGhi,     Quantity::kDni,       Quantity::kDhi,
                                               Quantity::kTempAir, Quantity::kWindSpeed, Quantity::kPac};

/// A forecast that comes from elsewhere, such as a weather model's.
struct OutsideOptions {
  static constexpr std::size_t kMostPerSite = 16;
  static constexpr Duration kStaleAfter = 30h;  ///< Every service renews its forecast once a day or more.

  std::string id;
  Quantity quantity = Quantity::kGhi;  ///< `pac` is the whole plant's.
  Duration interval = 1h;
  Label label = Label::kEnd;

  /// Whether it tells of the clouds, and not of the air.
  bool is_light() const { return is_irradiance(quantity) || quantity == Quantity::kPac; }
  /// The time that the engine expects on a value which the source stamped with `stamp`.
  Time end_for(Time stamp) const { return label == Label::kStart ? stamp + interval : stamp; }

  bool operator==(const OutsideOptions&) const = default;
};

struct ForecastOptions {
  std::string id;
  Duration step = 1s;
  std::vector<Duration> horizons;                            ///< Rising multiples of the step.
  std::vector<double> quantiles{5, 10, 25, 50, 75, 90, 95};  ///< Rising, from 1 to 99 %.
  RampOptions ramp;
  ModelOptions models;

  bool operator==(const ForecastOptions&) const = default;
};

struct SiteOptions {
  std::string id;
  Location location;
  Atmosphere atmosphere;
  std::optional<Duration> grace;       ///< How long a tick waits for a sensor.
  std::optional<double> wind_from;     ///< Where the prevailing wind comes from, in degrees.
  std::optional<double> export_limit;  ///< The most that the plant may deliver, in W.
  std::vector<SensorOptions> sensors;
  std::vector<PointOptions> points;
  std::vector<InverterOptions> inverters;
  std::vector<ForecastOptions> forecasts;
  std::vector<OutsideOptions> outside_forecasts;
  std::vector<UtcOffset> utc_offsets;  ///< In the order of time. With none, its days follow its longitude.

  Duration grace_for(const SensorOptions& sensor) const;
  std::optional<std::size_t> find_sensor(std::string_view sensor_id) const;
  std::optional<std::size_t> find_outside(std::string_view source_id) const;
  std::optional<std::size_t> nearest_sensor(Quantity quantity, const Location& place) const;

  /// Whether a forecast can be made from this sensor alone: irradiance, or an inverter's meter.
  bool is_source(const SensorOptions& sensor) const;

  bool operator==(const SiteOptions&) const = default;
};

/// What moves a site's time on.
enum class Clock {
  kWall,    ///< `Engine::advance` alone.
  kData,    ///< Also the samples' stamps, once a jump is confirmed.
  kSorted,  ///< Also the samples' stamps, which the caller vouches are in order.
};

class PriorTraining;

/// Which forecasts are issued and scored. What is learned does not depend on it.
struct Reporting {
  std::vector<std::string> models{"ensemble"};
  /// Those of them whose quantiles are not wanted, and all equal the mean. Some take long to work out.
  std::vector<std::string> means_only;
  Time from = kNever;
  Duration every = 1ms;               ///< Only issue times that are multiples of this.
  PriorTraining* training = nullptr;  ///< Only for the program that makes the prior.

  bool operator==(const Reporting&) const = default;
};

struct EngineOptions {
  std::vector<SiteOptions> sites;
  Clock clock = Clock::kWall;
  Reporting reporting;
};

/// Forecasts that suit a site's sensors: one at the pace of the fastest, and slower ones out to six hours.
std::vector<ForecastOptions> default_forecasts(const SiteOptions& site);

}  // namespace nowcastd
