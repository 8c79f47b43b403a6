#include "engine/analysis/index_record.hpp"

#include "engine/pipeline/irradiance_stage.hpp"
#include "engine/samples/sensor_sky.hpp"

namespace nowcastd {

IndexRecord::IndexRecord(const SiteOptions& site, const ForecastOptions& forecast)
    : site_(&site),
      layout_(irradiance_layout(site, forecast)),
      assembler_(site, forecast.step),
      columns_(layout_.stations.size()) {
  for (const Station& station : layout_.stations) {
    const std::size_t sensor = *site.find_sensor(station.id);
    sources_.push_back({sensor, sensor_sky(site.sensors[sensor], site.atmosphere, forecast.step, 0ms)});
  }
}

void IndexRecord::add(const Sample& sample) {
  if (sample.time > now_) take_ticks(sample.time - 1ms);
  now_ = sample.time;
  assembler_.add(sample.source.sensor, sample.time, sample.value, now_);
}

void IndexRecord::finish() {
  if (now_ != kNever) take_ticks(now_);
}

void IndexRecord::take_ticks(Time now) {
  while (const std::optional<Tick> tick = assembler_.next(now, true)) {
    if (full() || std::ranges::all_of(tick->readings, &Reading::empty)) continue;
    ticks_.push_back(tick->number);
    for (std::size_t i = 0; i < sources_.size(); ++i) {
      const Reading& reading = tick->readings[sources_[i].sensor];
      const Sky sky = reading.empty() ? Sky{} : sources_[i].sky.over(reading.window(sensor(i)));
      const double value = columns_[i].value.emplace_back(reading.mean(sensor(i).quantity));
      columns_[i].index.push_back(
          sky.height > kLowestScoredSun ? std::clamp(value / sky.reference, 0.0, kMaxIndex) : kMissing);
    }
  }
}

std::vector<std::size_t> IndexRecord::main_stations() const {
  const std::vector<std::vector<std::size_t>> pools = layout_.pools();
  return pools.empty() ? std::vector<std::size_t>{}
                       : std::ranges::max(pools, {}, &std::vector<std::size_t>::size);
}

std::vector<std::vector<double>> IndexRecord::log_runs(std::size_t station) const {
  std::vector<std::vector<double>> runs;
  const std::vector<double>& index = columns_[station].index;
  for (std::size_t t = 0; t < index.size(); ++t) {
    if (!known(index[t])) continue;
    if (t == 0 || !known(index[t - 1]) || ticks_[t - 1] + 1 != ticks_[t]) runs.emplace_back();
    runs.back().push_back(log_index(index[t]));
  }
  return runs;
}

TickNumber IndexRecord::day_of(Time time) const {
  return tick_ended_by(time + std::lround(site_->location.longitude) * 4min, 24h);
}

}  // namespace nowcastd
