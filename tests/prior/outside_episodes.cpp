#include "tests/prior/outside_episodes.hpp"

#include <map>

#include "engine/samples/sensor_sky.hpp"

namespace nowcastd {
namespace {

// Chances.
constexpr double kKeepsOutside = 0.7;
constexpr double kSimulatesOutside = 0.15;
constexpr double kGoesWrong = 0.2;

constexpr double kOutsideGainError = 0.08;
constexpr Duration kWrongBy = 9 * 24h;  // Long enough for other weather, and not for another season.

// A simulated source follows the measured index over so many hours to each side, with errors of its own.
constexpr int kBlurHours = 3;
constexpr double kLeastNoise = 0.12;
constexpr double kMostNoise = 0.35;
constexpr double kNoiseKept = 0.9;  // Per hour.

/// A run for each day, received a day before that begins.
std::vector<OutsideRun> simulate_runs(const Episode& whole, Time from, Time to, Random& random) {
  const std::size_t ghi = whole.site.nearest_sensor(Quantity::kGhi, whole.site.location).value();
  SkyCurve sky = sensor_sky(whole.site.sensors[ghi], whole.site.atmosphere, 1h, 0ms);
  std::map<TickNumber, std::pair<double, double>> hours;  // Measured and clear, summed.
  for (const auto& [source, time, value] : whole.samples) {
    if (source.sensor != ghi || time < from || time > to) continue;
    hours[tick_holding(time, 1h)].first += value;
    hours[tick_holding(time, 1h)].second += sky.at(time - whole.site.sensors[ghi].interval / 2).clear;
  }
  const double sd = mix(kLeastNoise, kMostNoise, random.uniform());
  double noise = 0;
  std::vector<OutsideRun> runs;
  for (TickNumber hour = tick_holding(from, 1h); hour <= tick_holding(to, 1h); ++hour) {
    double measured = 0.7;
    double clear = 1;
    for (TickNumber other = hour - kBlurHours; other <= hour + kBlurHours; ++other) {
      measured += hours[other].first;
      clear += hours[other].second;
    }
    noise = kNoiseKept * noise + sd * std::sqrt(1 - square(kNoiseKept)) * random.normal();
    const Time end = end_of(hour, 1h);
    if (runs.empty() || hour % 24 == 0) runs.push_back({.received = end - 24h});
    runs.back().values.push_back(
        {end, std::clamp(measured / clear + noise, 0.05, 1.0) * sky.over({end - 30min, 1h, 6}).clear});
  }
  return runs;
}

}  // namespace

void vary_outside(const Episode& whole, Time from, Time to, Random& random, Episode& episode) {
  const Time wrong_from =
      random.uniform() < kGoesWrong
          ? from + std::chrono::round<Duration>((1.3 * random.uniform() - 0.3) * (to - from))
          : to;
  const bool is_simulated = whole.runs.empty();
  const bool has_one = random.uniform() < (is_simulated ? kSimulatesOutside : kKeepsOutside);
  if (!has_one || episode.site.forecasts[0].step < 1min) return episode.site.outside_forecasts.clear();
  if (is_simulated) episode.site.outside_forecasts = {{.id = "simulated"}};

  const double gain = 1 + kOutsideGainError * random.normal();
  for (const OutsideRun& run :
       is_simulated ? simulate_runs(whole, from, to + kWrongBy, random) : whole.runs) {
    for (const Duration shift : {0ms, kWrongBy}) {
      const Time received = run.received - shift;
      if (received < from - 48h || received > to || (received >= wrong_from) != (shift > 0ms)) continue;
      OutsideRun& kept = episode.runs.emplace_back(OutsideRun{.received = received});
      for (const OutsideRun::Value& one : run.values)
        kept.values.push_back({one.time - shift, gain * one.value});
    }
  }
  std::ranges::stable_sort(episode.runs, {}, &OutsideRun::received);
}

}  // namespace nowcastd
