#include "tests/support/scenario.hpp"

#include <cstdio>

namespace nowcastd {

Time at(const std::string& text) {
  std::array<int, 6> part{};
  if (std::sscanf(text.c_str(), "%d-%d-%dT%d:%d:%dZ", &part[0], &part[1], &part[2], &part[3], &part[4],
                  &part[5]) != 6)
    throw std::invalid_argument(text);
  return std::chrono::sys_days{std::chrono::year{part[0]} / part[1] / part[2]} + part[3] * 1h +
         part[4] * 1min + part[5] * 1s;
}

Time morning() { return at("2026-06-15T16:00:00Z"); }

SiteOptions row_of_sensors(std::size_t count, Duration interval, std::vector<Duration> horizons) {
  SiteOptions site{.id = "mesa", .location = {35.05, -106.54, 1660}};
  for (std::size_t i = 0; i < count; ++i) {
    SensorOptions sensor{.id = "s" + std::to_string(i), .interval = interval, .location = site.location};
    sensor.location.longitude += 0.00165 * i;
    site.sensors.push_back(sensor);
  }
  site.forecasts = {{.id = "f", .step = interval, .horizons = std::move(horizons)}};
  return site;
}

bool same_forecasts(const std::vector<Issued>& a, const std::vector<Issued>& b) {
  const auto same_numbers = [](const Distribution& x, const Distribution& y) {
    return x.mean == y.mean && x.knots == y.knots;
  };
  return !a.empty() && std::ranges::equal(a, b, [&](const Issued& x, const Issued& y) {
    return x.target == y.target && x.time == y.time && std::ranges::equal(x.ahead, y.ahead, same_numbers) &&
           std::ranges::equal(x.ramps, y.ramps, same_numbers, &Ramp::minimum, &Ramp::minimum);
  });
}

Scenario::Scenario(const SiteOptions& site, Clock clock, Reporting reporting,
                   const CloudField::Options& clouds)
    : sky(site, clouds),
      engine({.sites = {site}, .clock = clock, .reporting = std::move(reporting)}, [this](const Forecast& f) {
        issued.push_back({std::string(f.series.forecast),
                          std::string(f.series.target),
                          std::string(f.series.model),
                          f.issue_time,
                          f.status,
                          f.observed,
                          {f.clear_sky.begin(), f.clear_sky.end()},
                          {f.ahead.begin(), f.ahead.end()},
                          {f.ramps.begin(), f.ramps.end()}});
      }) {}

void Scenario::simulate(Time from, Duration length, const Tamper& tamper) {
  const std::vector<SensorOptions>& sensors = sky.options().sensors;
  const Duration pace = std::ranges::min(sensors, {}, &SensorOptions::interval).interval;
  for (Time time = from + pace; time <= from + length; time += pace) {
    if (engine.options().clock != Clock::kData) engine.advance(time);
    for (std::uint32_t i = 0; i < sensors.size(); ++i) {
      if (time.time_since_epoch() % sensors[i].interval != 0ms) continue;
      const double value = tamper ? tamper(i, time, sky.reading(i, time)) : sky.reading(i, time);
      if (known(value)) add(i, time, value);
    }
  }
}

std::vector<Issued> Scenario::of(const std::string& target, const std::string& model) const {
  std::vector<Issued> found;
  std::ranges::copy_if(issued, std::back_inserter(found),
                       [&](const Issued& f) { return f.target == target && f.model == model; });
  return found;
}

Scores Scenario::scores(std::size_t horizon, const std::string& prefix, const std::string& model) const {
  Scores pooled;
  for (const SeriesScores& one : engine.scores()) {
    if (one.series->target.starts_with(prefix) && one.series->model == model)
      pooled += one.by_horizon.at(horizon);
  }
  return pooled;
}

}  // namespace nowcastd
