#pragma once

#include "engine/pipeline/series_output.hpp"
#include "engine/power/inverter_track.hpp"
#include "engine/power/ramp_risk.hpp"

namespace nowcastd {

using Tracks = std::span<const InverterTrack>;

template <class Value>
double sum_over(Tracks tracks, Value value) {
  double sum = 0;
  for (const InverterTrack& track : tracks) sum += std::invoke(value, track);
  return sum;
}

inline double rating(Tracks tracks) {
  return sum_over(tracks, [](const InverterTrack& track) { return track.model().options().pac0; });
}

/// A stage of power with its ramp risk and outputs: the inverters, or the plant. Its stations are of the
/// available power, and what it issues also allows for trips.
class PowerLevel {
 public:
  /// What a station delivered in this tick.
  struct Delivery {
    double observed;
    double truth;   ///< Missing if forecasts are not to be scored against it.
    double outage;  ///< The share of its available power that trips take away.
  };

  /// `parts` are the inverters that make up each station.
  PowerLevel(const SiteOptions& site, const ForecastOptions& forecast, const Reporting& reporting,
             Layout layout, std::vector<Tracks> parts);

  /// One for each reported model, of a station under this name.
  std::vector<SeriesOutput> make_outputs(const SiteOptions& site, const ForecastOptions& forecast,
                                         const Reporting& reporting, std::size_t station,
                                         std::string_view target) const;

  /// Call in place of the stage's own.
  void predict();
  void issue(SeriesOutput& output, const Delivery& delivery, bool wanted, const ForecastSink& sink);
  void learn_ramps();

  Stage& stage() { return stage_; }
  const Stage& stage() const { return stage_; }

  void persist(const Archive& archive);

 private:
  Stage stage_;
  std::vector<Tracks> parts_;
  std::optional<RampRisk> risk_;
  std::vector<Distribution> ahead_;
  std::vector<Ramp> ramps_;
};

}  // namespace nowcastd
