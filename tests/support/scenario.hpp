#pragma once

#include <functional>

#include "engine/engine.hpp"
#include "engine/simulation/simulated_site.hpp"

namespace nowcastd {

/// From a text like 2026-06-15T18:00:00Z.
Time at(const std::string& text);

/// Mid-morning at `row_of_sensors`.
Time morning();

/// A site in New Mexico with GHI sensors s0, s1 and so on, 150 m apart from west to east, and one forecast.
SiteOptions row_of_sensors(std::size_t count, Duration interval, std::vector<Duration> horizons);

/// A forecast with its own copy of the numbers.
struct Issued {
  std::string forecast;
  std::string target;
  std::string model;
  Time time;
  ForecastStatus status;
  double observed;
  std::vector<double> clear_sky;
  std::vector<Distribution> ahead;
  std::vector<Ramp> ramps;
};

bool same_forecasts(const std::vector<Issued>& a, const std::vector<Issued>& b);

/// An engine with one site, and everything that it has issued.
class Scenario {
 public:
  /// May change a simulated reading, or return missing to withhold it.
  using Tamper = std::function<double(std::size_t sensor, Time time, double value)>;

  explicit Scenario(const SiteOptions& site, Clock clock = Clock::kSorted, Reporting reporting = {},
                    const CloudField::Options& clouds = {});
  Scenario(const Scenario&) = delete;
  Scenario& operator=(const Scenario&) = delete;

  Verdict add(std::uint32_t sensor, Time time, double value) {
    return engine.add({{0, sensor}, time, value});
  }

  /// Feeds the simulated readings in (from, from + length].
  void simulate(Time from, Duration length, const Tamper& tamper = {});

  std::vector<Issued> of(const std::string& target, const std::string& model = "ensemble") const;
  SensorStatus sensor(std::size_t index) const { return engine.status(0).sensors.at(index); }

  /// Pooled over the targets whose id starts with `prefix`.
  Scores scores(std::size_t horizon, const std::string& prefix = "",
                const std::string& model = "ensemble") const;

  SimulatedSite sky;
  std::vector<Issued> issued;
  Engine engine;
};

}  // namespace nowcastd
