#pragma once

#include "engine/numeric.hpp"
#include "engine/options.hpp"
#include "engine/solar/sky_curve.hpp"

namespace nowcastd {

/// Finds a sensor under snow or dirt, or tipped over, among good ones.
///
/// A cloud can shade one sensor alone, but not for long. So a sensor is discordant once it has been much
/// darker or brighter than every one of its neighbours for a quarter of an hour, and is trusted again a few
/// minutes after it rejoins them. It takes two neighbours to outvote one sensor.
class NeighbourCheck {
 public:
  explicit NeighbourCheck(const SiteOptions& site);

  bool is_discordant(std::size_t sensor, Time time, double value, const Sky& sky);

  void persist(std::size_t sensor, auto& io) {
    Record& r = records_[sensor];
    io(r.current, r.sum, r.count, r.last_mean, r.last_end, r.suspicion, r.discordant);
  }

 private:
  struct Record {
    std::vector<std::size_t> neighbours;
    Duration block{};  ///< Indices are compared as means over this long.
    TickNumber current = 0;
    double sum = 0;
    double count = 0;
    double last_mean = kMissing;
    Time last_end = kNever;
    double suspicion = 0;  ///< From 0 to 1.
    bool discordant = false;
  };

  void judge(Record& record);

  std::vector<Record> records_;
};

}  // namespace nowcastd
