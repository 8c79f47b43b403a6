#include "tests/prior/episodes.hpp"

#include <fstream>
#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "adapters/outside/outside_file.hpp"
#include "adapters/recordings/recording.hpp"
#include "adapters/text/times.hpp"
#include "config/config.hpp"
#include "tests/prior/outside_episodes.hpp"

namespace nowcastd {
namespace {

// The chances that an episode keeps each of these, where its site has them.
constexpr double kKeepsBeam = 0.35;
constexpr double kKeepsWeather = 0.5;
constexpr double kKeepsNeighbours = 0.5;
constexpr double kKeepsSubsteps = 0.7;

constexpr double kRatingIsWrong = 0.6;  // Chances too.
constexpr double kLightIsLost = 0.35;
constexpr double kRatingError = 0.55;  // The standard deviation of its logarithm.
constexpr double kLeastRating = 0.8;
constexpr Duration kLightLostFor = 96h;

// Of a made-up meter.
constexpr double kYield = 0.8e-3;  // Of pdc0, per W/m².
constexpr double kMeterNoise = 0.005;
constexpr double kMostTiltError = 8;  // Degrees.

constexpr std::size_t kHorizons = 5;

Time scored_from(const std::string& folder) {
  std::string text = nlohmann::json::parse(std::ifstream(folder + "/case.json")).at("score_from");
  text += std::string_view("0000-00-00T00:00:00Z").substr(text.size());
  return parse_time(text).value();
}

/// One from each fifth of the range of their logarithms. Users seldom look a day ahead at fast steps.
std::vector<Duration> draw_horizons(Duration step, Random& random) {
  const double most = step < 1min ? 600 : (step < 10min ? 8h : 48h) / step;
  const double longest = random.uniform() < 0.5 ? most : std::max(most / 6, 8.0);
  std::set<Duration> horizons;
  for (std::size_t i = 0; i < kHorizons; ++i)
    horizons.insert(step * static_cast<int>(std::pow(longest + 1, (i + random.uniform()) / kHorizons)));
  return {horizons.begin(), horizons.end()};
}

InverterOptions draw_inverter(Random& random) {
  const Surface surface{45 * random.uniform(), 180 + 50 * random.normal()};
  return {.id = "made-up",
          .pac0 = 10'000,
          .arrays = {{.pdc0 = 10'000 * (1 + 0.5 * random.uniform()),
                      .surface = {surface.tilt, std::clamp(surface.azimuth, 80.0, 280.0)}}}};
}

std::vector<SensorOptions> draw_sensors(const SiteOptions& site, Setting setting, Random& random) {
  const bool beam = random.uniform() < kKeepsBeam;
  const bool weather = random.uniform() < kKeepsWeather;
  const bool neighbours = random.uniform() < kKeepsNeighbours && setting < Setting::kNoMeter;
  const Location& place = site.sensors[random.next() % site.sensors.size()].location;
  std::vector<SensorOptions> kept;
  std::ranges::copy_if(site.sensors, std::back_inserter(kept), [&](const SensorOptions& sensor) {
    if (sensor.quantity == Quantity::kPac)
      return setting == Setting::kMeter || setting == Setting::kMeterAlone;
    if (!neighbours && sensor.location != place) return false;
    if (!is_irradiance(sensor.quantity)) return weather;
    return setting != Setting::kMeterAlone && (beam || sensor.quantity == Quantity::kGhi);
  });
  return kept;
}

/// Puts a flat array where the pyranometer is. Its data sheet is then a few degrees out.
void make_up_meter(Episode& episode, bool keeps_pyranometer, Random& random) {
  SiteOptions& site = episode.site;
  const std::size_t ghi = site.nearest_sensor(Quantity::kGhi, site.location).value();
  SensorOptions meter = site.sensors[ghi];
  meter.id = "meter";
  meter.quantity = Quantity::kPac;
  InverterOptions& inverter = site.inverters.emplace_back(draw_inverter(random));
  inverter.meter = meter.id;
  inverter.arrays[0].surface.tilt = kMostTiltError * random.uniform();
  if (!keeps_pyranometer) site.sensors.clear();
  site.sensors.push_back(meter);

  std::vector<Sample> samples;
  for (const Sample& sample : episode.samples) {
    if (keeps_pyranometer) samples.push_back(sample);
    if (sample.source.sensor != ghi) continue;
    const double power =
        kYield * inverter.pdc0() * std::max(sample.value, 0.0) * (1 + kMeterNoise * random.normal());
    samples.push_back({{0, static_cast<std::uint32_t>(site.sensors.size() - 1)},
                       sample.time,
                       std::min(power, inverter.pac0)});
  }
  episode.samples = std::move(samples);
}

/// Users get ratings wrong, and pyranometers fail.
void spoil_plant(Episode& episode, Random& random) {
  const double factor = random.uniform() < kRatingIsWrong ? std::exp(kRatingError * random.normal()) : 1;
  for (InverterOptions& inverter : episode.site.inverters) {
    if (!inverter.meter.empty()) inverter.arrays[0].pdc0 *= std::max(factor, kLeastRating);
  }
  if (episode.samples.empty() || random.uniform() > kLightIsLost) return;
  const Time first = episode.samples.front().time;
  const Time lost = first + std::chrono::round<Duration>(std::max(2 * random.uniform() - 1, 0.0) *
                                                         (episode.samples.back().time - first));
  std::erase_if(episode.samples, [&](const Sample& sample) {
    return is_irradiance(episode.site.sensors[sample.source.sensor].quantity) && sample.time >= lost &&
           sample.time < lost + kLightLostFor;
  });
}

/// Makes every sensor a logger of each step's mean. A step with a sample missing has none.
void average(Episode& episode, Duration step) {
  struct Sum {
    TickNumber tick = 0;
    double total = 0;
    std::int64_t count = 0;
  };
  std::vector<Sum> sums(episode.site.sensors.size());
  std::vector<Sample> means;
  for (const auto& [source, time, value] : episode.samples) {
    Sum& sum = sums[source.sensor];
    if (sum.tick != tick_holding(time, step)) sum = {tick_holding(time, step)};
    sum.total += value;
    if (++sum.count == step / episode.site.sensors[source.sensor].interval)
      means.push_back({source, end_of(sum.tick, step), sum.total / sum.count});
  }
  episode.samples = std::move(means);
  for (SensorOptions& sensor : episode.site.sensors) {
    sensor.interval = step;
    sensor.label = Label::kEnd;
  }
}

}  // namespace

std::vector<Episode> read_unscored(const std::string& folder) {
  const Config config = load_config(folder + "/config.json");
  std::vector<Episode> sites;
  for (const SiteOptions& site : config.engine.sites) sites.push_back({site});
  const Time end = scored_from(folder);
  Recording recording(std::array{folder + "/data.csv.gz"}, {}, config.engine.sites, config.routes);
  for (std::optional<Sample> sample; (sample = recording.next()) && sample->time < end;) {
    if (known(sample->value))
      sites[sample->source.site].samples.push_back({{0, sample->source.sensor}, sample->time, sample->value});
  }
  if (config.engine.sites[0].outside_forecasts.empty()) return sites;
  OutsideFile outside(folder + "/outside.csv.gz", config.engine.sites);
  for (std::optional<OutsideRun> run; (run = outside.next_by(end));)
    sites[std::exchange(run->source.site, 0)].runs.push_back(*run);
  return sites;
}

Episode vary(const Episode& whole, const Recipe& recipe, Time from, Time to, Random& random) {
  Episode episode{whole.site};
  SiteOptions& site = episode.site;
  site.points.clear();
  site.sensors = draw_sensors(whole.site, recipe.setting, random);
  site.forecasts = {{.id = "f", .step = recipe.step, .horizons = draw_horizons(recipe.step, random)}};
  if (recipe.setting == Setting::kIrradiance) site.inverters.clear();
  if (recipe.setting == Setting::kNoMeter) site.inverters = {draw_inverter(random)};

  std::vector<std::optional<std::size_t>> places;
  for (const SensorOptions& sensor : whole.site.sensors) places.push_back(site.find_sensor(sensor.id));
  auto sample = std::ranges::upper_bound(whole.samples, from, {}, &Sample::time);
  for (; sample != whole.samples.end() && sample->time <= to; ++sample) {
    if (const std::optional<std::size_t> place = places[sample->source.sensor])
      episode.samples.push_back({{0, static_cast<std::uint32_t>(*place)}, sample->time, sample->value});
  }
  if (recipe.setting > Setting::kNoMeter)
    make_up_meter(episode, recipe.setting == Setting::kMadeUpMeter, random);
  if (!site.inverters.empty() && !site.inverters[0].meter.empty()) spoil_plant(episode, random);

  vary_outside(whole, from, to, random, episode);

  // The mean of instants is centred half an interval late, and must not teach that mornings are bright.
  const SensorOptions& first = site.sensors[0];
  const bool can_average = first.label != Label::kInstant || first.interval <= 1min;
  if (random.uniform() > kKeepsSubsteps && first.interval < recipe.step && can_average)
    average(episode, recipe.step);
  return episode;
}

}  // namespace nowcastd
