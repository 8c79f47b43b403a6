#include <cstdlib>

#include "tests/support/checks.hpp"
#include "tests/support/plant.hpp"

// The sanitizers have a malloc of their own.
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)

namespace {
thread_local std::size_t allocations = 0;
}

// Both `new` and Eigen come through here.
extern "C" void* __libc_malloc(std::size_t size);
extern "C" void* malloc(std::size_t size) {
  ++allocations;
  return __libc_malloc(size);
}

namespace nowcastd {

TEST_CASE("a tick allocates nothing") {
  for (const auto& [interval, length] : {std::pair<Duration, Duration>(1s, 40min), {15min, 240h}}) {
    const SimulatedSite site(whole_plant(interval), {});
    std::size_t issued = 0;
    Engine engine({.sites = {site.options()}, .clock = Clock::kSorted},
                  [&](const Forecast& /*any*/) { ++issued; });

    // Through sunrises, solves, searches, and a sensor that comes and goes. Only the first ticks may
    // allocate.
    const Time start = morning() - 4h;
    std::size_t since = 0;
    for (Time time = start; time < start + length; time += interval) {
      const std::uint32_t first = (time - start) / interval % 100 < 10 ? 1 : 0;
      for (std::uint32_t sensor = first; sensor < site.options().sensors.size(); ++sensor) {
        const Sample sample{{0, sensor}, time, known_or(site.reading(sensor, time), 20)};
        const std::size_t before = allocations;
        engine.add(sample);
        if (time >= start + 10 * interval) since += allocations - before;
      }
    }
    CHECK(since == 0);
    CHECK(allocations > 100);  // So the count does work.
    CHECK(issued > 5000);
  }
}

}  // namespace nowcastd

#endif
