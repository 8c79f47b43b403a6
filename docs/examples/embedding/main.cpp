#include <cmath>
#include <iostream>

#include "engine/engine.hpp"

int main() {
  using namespace nowcastd;
  const Location place{.latitude = 35.05, .longitude = -106.54};
  const SiteOptions site{.id = "mesa",
                         .location = place,
                         .sensors = {{.id = "roof", .interval = 10s, .location = place}},
                         .forecasts = {{.id = "fast", .step = 10s, .horizons = {1min}}}};
  Engine engine({.sites = {site}, .clock = Clock::kSorted}, [](const Forecast& forecast) {
    std::cout << "P10 in 1 min: " << forecast.ahead[0].quantile(0.1) << " W/m2\n";
  });

  const Time start = std::chrono::sys_days{std::chrono::June / 15 / 2026} + 18h;
  for (int i = 0; i < 100; ++i) engine.add({.time = start + i * 10s, .value = 700 + 20 * std::sin(i)});

  engine.load(0, engine.save(0));  // Keep these bytes, with a checksum, to go on after a restart.
}
