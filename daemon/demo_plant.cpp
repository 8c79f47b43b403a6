#include "daemon/demo_plant.hpp"

#include "adapters/decoders/json_payload.hpp"
#include "adapters/text/times.hpp"

namespace nowcastd {
namespace {

constexpr std::string_view kConfig = R"({
  "clock": "data",
  "sites": [{
    "id": "demo", "latitude": 35.05, "longitude": -106.54, "altitude": 1660,
    "sensors": [
      {"id": "s1", "quantity": "ghi", "interval": "1s", "latitude": 35.0493, "longitude": -106.5482},
      {"id": "s2", "quantity": "ghi", "interval": "1s", "latitude": 35.0498, "longitude": -106.5466},
      {"id": "s3", "quantity": "ghi", "interval": "1s", "latitude": 35.0494, "longitude": -106.5449},
      {"id": "s4", "quantity": "ghi", "interval": "1s", "latitude": 35.0500, "longitude": -106.5433},
      {"id": "s5", "quantity": "ghi", "interval": "1s", "latitude": 35.0497, "longitude": -106.5416},
      {"id": "s6", "quantity": "ghi", "interval": "1s", "latitude": 35.0500, "longitude": -106.5400},
      {"id": "meter1", "quantity": "pac", "interval": "1s"},
      {"id": "meter2", "quantity": "pac", "interval": "1s"}
    ],
    "inverters": [
      {"id": "inv1", "pac0": 500000, "meter": "meter1", "latitude": 35.0503, "longitude": -106.5388,
       "arrays": [{"pdc0": 600000, "surface_tilt": 25, "surface_azimuth": 180}]},
      {"id": "inv2", "pac0": 250000, "meter": "meter2", "latitude": 35.0496, "longitude": -106.5386,
       "arrays": [{"pdc0": 290000, "surface_tilt": 10, "surface_azimuth": 250}]}
    ],
    "forecasts": [{"id": "fast", "step": "1s", "horizons": ["5s", "15s", "30s", "1min", "2min", "5min"]}]
  }]
})";

constexpr Duration kDayLength = 8h;
constexpr Time kFirstMorning = std::chrono::sys_days{std::chrono::June / 15 / 2026} + 15h;

}  // namespace

DemoPlant::DemoPlant()
    : config_(parse_config(kConfig)), site_(config_.engine.sites[0], {}), now_(kFirstMorning) {
  config_.simulated = true;
}

std::vector<Message> DemoPlant::next_second() {
  now_ += (now_ - kFirstMorning) % 24h < kDayLength ? 1s : 24h - kDayLength;
  std::vector<Message> messages;
  for (const Route& route : config_.routes) {
    messages.push_back(
        {route.topic, encode_payload(now_, site_.reading(route.sensor.sensor, now_)), wall_time()});
  }
  return messages;
}

}  // namespace nowcastd
