#pragma once

#include "engine/forecast.hpp"
#include "engine/models/scene.hpp"
#include "engine/pipeline/gap_filler.hpp"
#include "engine/power/inverter_model.hpp"
#include "engine/samples/tick_assembler.hpp"

namespace nowcastd {

/// Turns the ticks of one forecast into scenes: readings become clear-sky indices, and gaps are covered.
class Observer {
 public:
  Observer(const SiteOptions& site, const ForecastOptions& forecast);

  void observe(const Tick& tick);

  const Layout& layout() const { return layout_; }
  const Scene& scene() const { return scene_; }
  const Weather& weather() const { return weather_; }

  /// The station's mean reading in this tick, or missing.
  double observed(std::size_t station) const { return sources_[station].observed; }
  ForecastStatus status(std::size_t station) const;

  /// When a station's readings for this tick were due.
  Window window(std::size_t station) const;

 private:
  /// The nearest sensors that tell more about a station's sky.
  struct Companions {
    std::optional<std::size_t> ghi;  ///< A station, as are the next two.
    std::optional<std::size_t> dni;
    std::optional<std::size_t> dhi;
    std::optional<std::size_t> humidity;  ///< A sensor, as is the next.
    std::optional<std::size_t> temperature;
  };

  struct Source {
    std::size_t sensor;
    SkyCurve sky;
    GapFiller filler;
    ClueTracker tracker;
    Companions companions;
    DailyProfile profile;
    Duration phase{};  ///< How long before the end of a tick its last sample falls.
    double observed = kMissing;
    TickNumber last_heard = tick_holding(kNever, 1s);
    TickNumber experience = 0;  ///< Daylight ticks measured.
  };

  void observe_station(std::size_t station, const Reading& reading);
  void describe_station(std::size_t station, const Tick& tick);
  double diffuse_index(const Companions& companions) const;
  void observe_weather(const Tick& tick);
  bool is_out(const Source& source) const;

  const SiteOptions* site_;
  Layout layout_;
  Scene scene_;
  std::vector<Source> sources_;  ///< By station.
  Weather weather_;
  bool any_live_ = false;
};

}  // namespace nowcastd
